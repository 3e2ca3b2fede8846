# The solvers' modules. The tests link these same objects to stand-ins for NVIDIA's libraries.

function(add_solver_module library)
  add_library(anisofwi_${library}_host OBJECT ${ARGN})
  set_target_properties(anisofwi_${library}_host PROPERTIES UNITY_BUILD ON)
  target_link_libraries(anisofwi_${library}_host PUBLIC anisofwi_internal)
  target_include_directories(anisofwi_${library}_host SYSTEM PUBLIC ${CUDAToolkit_INCLUDE_DIRS})
  target_compile_definitions(anisofwi_${library}_host PRIVATE ANISOFWI_VERSION="${PROJECT_VERSION}")

  add_library(anisofwi_${library} MODULE)
  target_link_libraries(anisofwi_${library} PRIVATE anisofwi_${library}_host CUDA::cudart_static)
  target_link_options(anisofwi_${library} PRIVATE LINKER:--no-undefined)
  add_dependencies(anisofwi_cuda anisofwi_${library})
endfunction()

if(anisofwi_has_cusolver)
  add_solver_module(cusolver cusolver_module.cpp dense_cholesky.cpp)
  target_link_libraries(anisofwi_cusolver PRIVATE CUDA::cusolver CUDA::cusparse CUDA::cublas)
  if(ANISOFWI_HAS_SPARSE_CHOLESKY)
    target_sources(anisofwi_cusolver_host PRIVATE normal_equations.cpp)
    target_compile_definitions(anisofwi_cusolver_host PUBLIC ANISOFWI_HAS_SPARSE_CHOLESKY DISABLE_CUSOLVER_DEPRECATED)
    target_sources(anisofwi_cusolver PRIVATE ${PROJECT_SOURCE_DIR}/kernels/cuda/normal_matrix.cu)
    get_target_property(nvcc_options anisofwi_cuda COMPILE_OPTIONS)
    target_compile_options(anisofwi_cusolver PRIVATE ${nvcc_options})
  endif()
endif()

if(anisofwi_has_cudss)
  add_solver_module(cudss cudss_module.cpp)
  target_include_directories(anisofwi_cudss_host SYSTEM PUBLIC ${cudss_include_directory})
  target_compile_definitions(anisofwi_cudss_host INTERFACE ANISOFWI_HAS_CUDSS)
  target_link_libraries(anisofwi_cudss PRIVATE ${cudss_library})
  # cuDSS needs the toolkit's cuBLAS and NVRTC, and only the older kind of search path is passed on to it.
  set_target_properties(anisofwi_cudss PROPERTIES BUILD_RPATH ${CUDAToolkit_LIBRARY_DIR})
  target_link_options(anisofwi_cudss PRIVATE LINKER:--disable-new-dtags)
else()
  # One from an earlier configuration would still be loaded.
  file(REMOVE ${CMAKE_LIBRARY_OUTPUT_DIRECTORY}/libanisofwi_cudss.so)
endif()
