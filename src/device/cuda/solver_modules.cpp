#include "device/cuda/solver_modules.hpp"

#include <dlfcn.h>

namespace anisofwi::cuda {
namespace {

SolverModule load_module(const std::filesystem::path& file) {
  const auto absent = [](std::string reason) { return SolverModule{nullptr, nullptr, std::move(reason)}; };
  std::error_code ignored;
  if (!exists(file, ignored)) {
    return absent(fmt::format("{} was not built; install NVIDIA's library and build again", file.string()));
  }
  // It is never unloaded: solvers and exceptions of its making outlive any scope here.
  void* handle = dlopen(file.c_str(), RTLD_NOW | RTLD_LOCAL);
  if (handle == nullptr) return absent(fmt::format("{}; put NVIDIA's libraries on LD_LIBRARY_PATH", dlerror()));
  const auto entry = reinterpret_cast<decltype(&anisofwi_solver_module)>(dlsym(handle, "anisofwi_solver_module"));
  const SolverModule* offered = entry != nullptr ? entry(ANISOFWI_VERSION) : nullptr;
  if (offered != nullptr) return *offered;
  return absent(fmt::format("{} is not a module of anisofwi {}; build both again", file.string(), ANISOFWI_VERSION));
}

}  // namespace

std::filesystem::path module_folder() {
  Dl_info self{};
  if (dladdr(reinterpret_cast<const void*>(&load_module), &self) == 0) fail("the CUDA module cannot find its own file");
  return std::filesystem::absolute(self.dli_fname).parent_path();
}

const SolverModule& SolverModules::module_of(SolverKind kind) const {
  if (kind != SolverKind::cusolver && kind != SolverKind::cudss) {
    refuse("the solver '{}' does not run on a GPU; choose 'auto', or use --device cpu", solver_names[kind]);
  }
  std::optional<SolverModule>& loaded = kind == SolverKind::cudss ? cudss_ : cusolver_;
  if (!loaded) loaded = load_module(folder_ / fmt::format("libanisofwi_{}.so", solver_names[kind]));
  return *loaded;
}

std::vector<SolverKind> SolverModules::kinds() const {
  std::vector<SolverKind> working;
  for (const SolverKind kind : {SolverKind::cudss, SolverKind::cusolver}) {
    if (module_of(kind).analyse != nullptr) working.push_back(kind);
  }
  return working;
}

std::unique_ptr<SparseSolver> SolverModules::analyse(SolverKind kind, Device& device, const Stream& stream,
                                                     const SparsePattern& pattern) const {
  const SolverModule& chosen = module_of(kind);
  if (chosen.analyse == nullptr) refuse("the solver '{}' is not available: {}", solver_names[kind], chosen.reason);
  return chosen.analyse(device, stream, pattern);
}

std::unique_ptr<CholeskyBatch> SolverModules::make_cholesky(Device& device, const Stream& stream) const {
  const SolverModule& chosen = module_of(SolverKind::cusolver);
  if (chosen.make_cholesky == nullptr) refuse("dense solves on a GPU need cuSOLVER and cuBLAS: {}", chosen.reason);
  return chosen.make_cholesky(device, stream);
}

}  // namespace anisofwi::cuda
