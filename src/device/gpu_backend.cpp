#include "device/gpu_backend.hpp"

#include <dlfcn.h>

#include <cstdlib>
#include <filesystem>

#include "core/build_info.hpp"
#include "core/error.hpp"

namespace anisofwi {
namespace {

namespace fs = std::filesystem;

fs::path find_module() {
  if (const char* chosen = std::getenv("ANISOFWI_CUDA_MODULE"); chosen != nullptr && *chosen != '\0') return chosen;
  if (!build_info::cuda_built) {
    throw NoGpu("this program was built without CUDA; install the CUDA Toolkit and build again, or use --device cpu");
  }
  // Without a driver the module is of no use, and asking costs far less than loading it.
  if (dlopen("libcuda.so.1", RTLD_LAZY) == nullptr) {
    throw NoGpu(
        "there is no NVIDIA driver on this machine (libcuda.so.1 was not found); install one, or use --device cpu");
  }
  constexpr const char* name = "libanisofwi_cuda.so";
  // This code may be in the program, the shared library or the Python module, built or installed.
  std::error_code ignored;
  Dl_info self{};
  dladdr(reinterpret_cast<const void*>(&find_module), &self);
  for (const fs::path& file :
       {fs::path(self.dli_fname != nullptr ? self.dli_fname : ""), fs::read_symlink("/proc/self/exe", ignored)}) {
    for (const char* folder : {"lib", "../lib", "../lib/anisofwi"}) {
      fs::path module = file.parent_path() / folder / name;
      if (file.is_absolute() && exists(module, ignored)) return module;
    }
  }
  return name;
}

}  // namespace

const GpuBackend& load_gpu_backend() {
  const fs::path module = find_module();
  // It is never unloaded: devices and exceptions of its making outlive any scope here.
  void* handle = dlopen(module.c_str(), RTLD_NOW | RTLD_LOCAL);
  if (handle == nullptr) {
    refuse("the CUDA module could not be loaded: {}; put the CUDA Toolkit's libraries on LD_LIBRARY_PATH", dlerror());
  }
  const auto entry = reinterpret_cast<GpuBackendEntry>(dlsym(handle, gpu_backend_entry_name));
  const GpuBackend* backend = entry != nullptr ? entry(build_info::version) : nullptr;
  if (backend == nullptr)
    refuse("{} is not the CUDA module of anisofwi {}; build both again", module.string(), build_info::version);
  return *backend;
}

}  // namespace anisofwi
