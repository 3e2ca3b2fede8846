# The solvers' modules with stand-ins for NVIDIA's libraries. They lie beside the stand-in for the GPU, which loads them.

find_package(LAPACK REQUIRED)
get_target_property(folder anisofwi_host_cuda LIBRARY_OUTPUT_DIRECTORY)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${folder})

add_library(anisofwi_host_libraries SHARED cusparse.cpp dense.cpp numerics.cpp stand_in.cpp)
set_target_properties(anisofwi_host_libraries PROPERTIES CXX_VISIBILITY_PRESET default UNITY_BUILD ON)
target_link_libraries(anisofwi_host_libraries PUBLIC anisofwi_host_cuda anisofwi_internal PRIVATE LAPACK::LAPACK)
target_link_options(anisofwi_host_libraries PRIVATE LINKER:--no-undefined)
target_link_libraries(anisofwi_host_cuda_tests PRIVATE anisofwi_host_libraries)

# The tests have their own copy of the loader, to try it on other folders.
add_library(anisofwi_host_solver_tests OBJECT solvers_test.cpp ${PROJECT_SOURCE_DIR}/src/device/cuda/solver_modules.cpp)
set_target_properties(anisofwi_host_solver_tests PROPERTIES UNITY_BUILD ON)
target_link_libraries(anisofwi_host_solver_tests PRIVATE anisofwi_test_support anisofwi_host_libraries)
target_compile_definitions(anisofwi_host_solver_tests PRIVATE ANISOFWI_VERSION="${PROJECT_VERSION}"
                                                              ANISOFWI_MODULE_FOLDER="${folder}")
target_link_libraries(anisofwi_host_cuda_tests PRIVATE anisofwi_host_solver_tests)

function(add_host_module library)
  add_library(anisofwi_host_${library} MODULE)
  set_target_properties(anisofwi_host_${library} PROPERTIES OUTPUT_NAME anisofwi_${library})
  target_link_libraries(anisofwi_host_${library} PRIVATE anisofwi_${library}_host anisofwi_host_libraries)
  target_link_options(anisofwi_host_${library} PRIVATE LINKER:--no-undefined)
  foreach(user anisofwi_host_libraries anisofwi_host_solver_tests) # Only its headers and definitions.
    target_include_directories(${user} SYSTEM PRIVATE $<TARGET_PROPERTY:anisofwi_${library}_host,INTERFACE_INCLUDE_DIRECTORIES>)
    target_compile_definitions(${user} PRIVATE $<TARGET_PROPERTY:anisofwi_${library}_host,INTERFACE_COMPILE_DEFINITIONS>)
  endforeach()
  add_dependencies(anisofwi_host_cuda_tests anisofwi_host_${library})
  add_dependencies(anisofwi_tests anisofwi_host_${library})
endfunction()

add_host_module(cusolver)
if(ANISOFWI_HAS_SPARSE_CHOLESKY)
  target_sources(anisofwi_host_cusolver PRIVATE normal_matrix.cpp)
  target_sources(anisofwi_host_libraries PRIVATE sparse_cholesky.cpp)
  target_sources(anisofwi_host_solver_tests PRIVATE planted_faults_test.cpp)
endif()
if(anisofwi_has_cudss)
  add_host_module(cudss)
  target_sources(anisofwi_host_libraries PRIVATE cudss.cpp)
else()
  file(REMOVE ${folder}/libanisofwi_cudss.so)
endif()

add_test(NAME Build.SolversLoadOnDemand
         COMMAND ${CMAKE_COMMAND} -Dcuda_module=$<TARGET_FILE:anisofwi_cuda>
                 -Dlibraries=cusolver$<$<BOOL:${anisofwi_has_cudss}>:|cudss>
                 -P ${PROJECT_SOURCE_DIR}/tests/build/SolversLoadOnDemand.cmake)
