# Enables CUDA if it is wanted and a toolkit of version 12 or later is found, and sets anisofwi_has_cuda.

set(anisofwi_has_cuda OFF)
if(ANISOFWI_CUDA STREQUAL "AUTO")
  find_package(CUDAToolkit 12 QUIET)
elseif(ANISOFWI_CUDA)
  find_package(CUDAToolkit 12 REQUIRED)
endif()
if(NOT ANISOFWI_CUDA OR NOT CUDAToolkit_FOUND OR NOT CUDAToolkit_NVCC_EXECUTABLE)
  return()
endif()

# A toolkit that rejects the system's compiler must not keep a user from the CPU path.
if(ANISOFWI_CUDA STREQUAL "AUTO" AND NOT CMAKE_CUDA_COMPILER)
  set(trial ${PROJECT_BINARY_DIR}/CMakeFiles/trial.cu)
  file(WRITE ${trial} "#include <array>\n__global__ void kernel() {}\n")
  set(host_compiler ${CMAKE_CUDA_HOST_COMPILER} $ENV{CUDAHOSTCXX})
  list(POP_BACK host_compiler host_compiler)
  list(TRANSFORM host_compiler PREPEND -ccbin=)
  execute_process(COMMAND ${CUDAToolkit_NVCC_EXECUTABLE} ${host_compiler} -std=c++20 -c ${trial} -o ${trial}.o
                  RESULT_VARIABLE failed ERROR_VARIABLE reason OUTPUT_QUIET)
  if(failed)
    message(WARNING "Building without CUDA, because nvcc does not work with this compiler. "
                    "Set CUDAHOSTCXX to one that it supports.\n${reason}")
    return()
  endif()
endif()

# Code for the first architecture of a major version runs on all of that version, so these cover every GPU that the
# toolkit supports from sm_75 up. The newest also gets PTX, for GPUs yet to come.
if(NOT DEFINED CMAKE_CUDA_ARCHITECTURES AND NOT DEFINED ENV{CUDAARCHS})
  execute_process(COMMAND ${CUDAToolkit_NVCC_EXECUTABLE} --list-gpu-code OUTPUT_VARIABLE listed)
  string(REGEX MATCHALL "[0-9]+" supported "${listed}")
  list(SORT supported COMPARE NATURAL)
  list(FILTER supported INCLUDE REGEX "^(75|[89]0|[1-9][0-9]0)$")
  list(POP_BACK supported newest)
  list(TRANSFORM supported APPEND -real)
  set(CMAKE_CUDA_ARCHITECTURES ${supported} ${newest} CACHE STRING "GPU architectures to compile for")
endif()

if(NOT CMAKE_CUDA_COMPILER)
  set(CMAKE_CUDA_COMPILER ${CUDAToolkit_NVCC_EXECUTABLE} CACHE FILEPATH "CUDA compiler" FORCE)
endif()
enable_language(CUDA)
if(CMAKE_VERSION VERSION_LESS 3.25.2) # These versions do not know that nvcc has C++20.
  set(CMAKE_CUDA20_STANDARD_COMPILE_OPTION -std=c++20)
  set(CMAKE_CUDA20_EXTENSION_COMPILE_OPTION -std=c++20)
  list(APPEND CMAKE_CUDA_COMPILE_FEATURES cuda_std_20)
endif()
set(CMAKE_CUDA_STANDARD 20)
set(CMAKE_CUDA_VISIBILITY_PRESET hidden)
set(anisofwi_has_cuda ON)
