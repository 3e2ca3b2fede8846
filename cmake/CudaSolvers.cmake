# Finds the libraries of the GPU's solvers. Sets anisofwi_has_cusolver, ANISOFWI_HAS_SPARSE_CHOLESKY and
# anisofwi_has_cudss, with cudss_include_directory and cudss_library.

set(ANISOFWI_CUDSS AUTO CACHE STRING "Build the cuDSS solver, with CUDA: ON, OFF, or AUTO if it is found")
set(CUDSS_ROOT "" CACHE PATH "Where cuDSS is: the folder with its include/ and lib/, or the one that pip put it in")
set(anisofwi_has_cusolver OFF)
set(anisofwi_has_cudss OFF)
if(NOT anisofwi_has_cuda)
  return()
endif()

if(TARGET CUDA::cusolver AND TARGET CUDA::cusparse AND TARGET CUDA::cublas)
  set(anisofwi_has_cusolver ON)
  # NVIDIA has deprecated these calls.
  include(CheckCXXSourceCompiles)
  include(CMakePushCheckState)
  cmake_push_check_state(RESET)
  set(CMAKE_REQUIRED_LIBRARIES CUDA::cusolver)
  set(CMAKE_REQUIRED_DEFINITIONS -DDISABLE_CUSOLVER_DEPRECATED)
  set(CMAKE_REQUIRED_QUIET ON)
  check_cxx_source_compiles([[
    #include <cusolverSp_LOWLEVEL_PREVIEW.h>
    auto* volatile order = cusolverSpXcsrmetisndHost;
    auto* volatile factor = cusolverSpZcsrcholFactor;
    int main() { return order == nullptr || factor == nullptr; }]] ANISOFWI_HAS_SPARSE_CHOLESKY)
  cmake_pop_check_state()
endif()

if(ANISOFWI_CUDSS)
  # The layouts of NVIDIA's archives, of its wheels, and of its Debian packages. A wheel has no unversioned name.
  set(major ${CUDAToolkit_VERSION_MAJOR})
  set(roots ${CUDSS_ROOT} $ENV{CUDSS_ROOT})
  if(roots) # What was asked for goes before CMAKE_PREFIX_PATH.
    set(where PATHS ${roots} NO_DEFAULT_PATH)
  else()
    set(where HINTS ${CUDAToolkit_INCLUDE_DIRS} ${CUDAToolkit_LIBRARY_DIR})
  endif()
  find_path(cudss_include_directory cudss.h ${where} PATH_SUFFIXES include nvidia/cu${major}/include libcudss/${major}
            NO_CACHE)
  if(cudss_include_directory)
    file(READ ${cudss_include_directory}/cudss.h header)
    string(REGEX MATCH "CUDSS_VERSION_MAJOR +([0-9]+)[^0-9]+CUDSS_VERSION_MINOR +([0-9]+)" header "${header}")
    set(cudss_version ${CMAKE_MATCH_1}.${CMAKE_MATCH_2})
    find_library(cudss_library NAMES libcudss.so.${CMAKE_MATCH_1} HINTS ${cudss_include_directory}/.. ${where}
                 PATH_SUFFIXES lib lib64 libcudss/${major} NO_CACHE)
  endif()
  if(cudss_library AND cudss_version VERSION_GREATER_EQUAL 0.7)
    set(anisofwi_has_cudss ON)
  elseif(NOT ANISOFWI_CUDSS STREQUAL "AUTO")
    message(FATAL_ERROR "cuDSS 0.7 or later for CUDA ${major} was not found. Set CUDSS_ROOT, use ./run build --cudss, "
                        "or set ANISOFWI_CUDSS to AUTO.")
  elseif(roots OR cudss_include_directory)
    message(WARNING "Building without cuDSS: there is no version 0.7 or later, with its library, for CUDA ${major} in "
                    "${roots} ${cudss_include_directory}")
  endif()
endif()
