cmake_minimum_required(VERSION 3.22)
project(anisofwi VERSION 0.1.0 DESCRIPTION "Waveform inversion for anisotropic earth models" LANGUAGES C CXX)

set(ANISOFWI_CUDA AUTO CACHE STRING "Build the CUDA back end: ON, OFF, or AUTO if the toolkit is found")
set(ANISOFWI_MPI AUTO CACHE STRING "Build with MPI: ON, OFF, or AUTO if it is found")
option(ANISOFWI_PYTHON "Build the Python module, with the nanobind of Python_EXECUTABLE" OFF)
option(ANISOFWI_TESTS "Build the tests" OFF)
option(ANISOFWI_WARNINGS_AS_ERRORS "Treat compiler warnings as errors" OFF)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
# Time is spent in the kernels, which are vectorised by hand; -O3 would only lengthen the build.
string(REPLACE "-O3" "-O2 -ftree-vectorize" CMAKE_CXX_FLAGS_RELEASE "${CMAKE_CXX_FLAGS_RELEASE}")
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_INSTALL_RPATH_USE_LINK_PATH ON) # Libraries outside the system's folders, such as CUDA's, stay found.
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
set(CMAKE_ARCHIVE_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)

include(cmake/Dependencies.cmake)
include(cmake/Cuda.cmake)
include(cmake/CudaSolvers.cmake)

# What every target of the project is compiled with: its internal headers and its warnings.
add_library(anisofwi_internal INTERFACE)
target_include_directories(anisofwi_internal INTERFACE ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/src
                                                       ${PROJECT_SOURCE_DIR}/include)
target_link_libraries(anisofwi_internal INTERFACE fmt::fmt)
set(warnings -Wall -Wextra -Wpedantic -Wshadow -Wnon-virtual-dtor $<$<BOOL:${ANISOFWI_WARNINGS_AS_ERRORS}>:-Werror>)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  list(APPEND warnings -Wno-restrict) # GCC 12 sees an overlap in every "literal" + std::string.
endif()
target_compile_options(anisofwi_internal INTERFACE "$<$<COMPILE_LANGUAGE:CXX>:${warnings};-fno-math-errno>")

# Most of compiling a file goes to the system's headers, so the files of each folder, with its subfolders, are compiled
# as one. Names in their anonymous namespaces must therefore differ.
function(compile_by_folder target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  foreach(source IN LISTS ARGN)
    string(REGEX MATCH "^[^/]+" group ${source})
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
  endforeach()
endfunction()

add_subdirectory(kernels)
add_subdirectory(src)
add_subdirectory(apps/cli)
if(ANISOFWI_PYTHON)
  add_subdirectory(apps/python)
endif()
include(cmake/Install.cmake)

if(ANISOFWI_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()

message(STATUS "anisofwi ${PROJECT_VERSION}: CUDA ${anisofwi_has_cuda}, cuDSS ${anisofwi_has_cudss}, "
               "MPI ${anisofwi_has_mpi}, tests ${ANISOFWI_TESTS}")
