# The host side of the back end. The tests link these same objects to a stand-in for the GPU.
add_library(anisofwi_cuda_host OBJECT cuda_device.cpp cufft_fft.cpp solver_modules.cpp staging.cpp)
target_link_libraries(anisofwi_cuda_host PRIVATE anisofwi_internal)
target_include_directories(anisofwi_cuda_host SYSTEM PUBLIC ${CUDAToolkit_INCLUDE_DIRS})
target_compile_definitions(anisofwi_cuda_host PRIVATE ANISOFWI_VERSION="${PROJECT_VERSION}")

add_library(anisofwi_cuda MODULE ${PROJECT_SOURCE_DIR}/kernels/cuda/launchers.cu
                                 ${PROJECT_SOURCE_DIR}/kernels/cuda/reductions.cu)
target_link_libraries(anisofwi_cuda PRIVATE anisofwi_cuda_host anisofwi_internal CUDA::cufft ${CMAKE_DL_LIBS})
target_compile_options(anisofwi_cuda PRIVATE --ftz=true -lineinfo -Xcompiler=-Wall,-Wextra
                                             $<$<BOOL:${ANISOFWI_WARNINGS_AS_ERRORS}>:--Werror=all-warnings>)
target_link_options(anisofwi_cuda PRIVATE LINKER:--no-undefined)

add_subdirectory(solvers)
