find_package(GTest REQUIRED)
include(GoogleTest)

# Helpers, and the tests that every back end must pass.
file(GLOB support CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} support/*.cpp)
add_library(anisofwi_test_support OBJECT ${support} backends/backend_test.cpp)
compile_by_folder(anisofwi_test_support ${support})
target_link_libraries(anisofwi_test_support PUBLIC anisofwi anisofwi_internal GTest::gmock_main
                                                   nlohmann_json::nlohmann_json)
target_compile_definitions(anisofwi_test_support PUBLIC ANISOFWI_SOURCE_DIRECTORY="${PROJECT_SOURCE_DIR}"
                                                        ANISOFWI_PROGRAM="$<TARGET_FILE:anisofwi_cli>")
# Tests spend their time in the library, and compile twice as fast this way.
target_compile_options(anisofwi_test_support PUBLIC -O1)
if(anisofwi_has_mpi)
  target_compile_definitions(anisofwi_test_support PUBLIC ANISOFWI_MPIEXEC="${MPIEXEC_EXECUTABLE}")
endif()

function(add_test_program name)
  cmake_parse_arguments(PARSE_ARGV 1 argument "" "" "SOURCES;PROPERTIES")
  add_executable(${name} ${argument_SOURCES})
  target_link_libraries(${name} PRIVATE anisofwi_test_support)
  add_dependencies(${name} anisofwi_cli)
  gtest_discover_tests(${name} DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 PROPERTIES TIMEOUT 600 ${argument_PROPERTIES})
endfunction()

file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} unit/*.cpp physics/*.cpp pseudo_analytic/*.cpp program/*.cpp
     helmholtz/*.cpp posterior/*.cpp field/*.cpp formats/*.cpp fuzz/*targets.cpp)
add_test_program(anisofwi_tests SOURCES ${sources} backends/real_devices_test.cpp)
compile_by_folder(anisofwi_tests ${sources})
target_link_libraries(anisofwi_tests PRIVATE HDF5::HDF5 ZLIB::ZLIB)

# A physics and a misfit that src/ does not know. They have a program of their own, so that no other test sees them.
set(toys toy/toy_physics.cpp toy/toy_misfit.cpp toy/toy_test.cpp)
add_test_program(anisofwi_toy_tests SOURCES ${toys})
compile_by_folder(anisofwi_toy_tests ${toys})

function(add_script_test name)
  add_test(NAME Build.${name} COMMAND ${CMAKE_COMMAND} ${ARGN} -P ${CMAKE_CURRENT_SOURCE_DIR}/build/${name}.cmake)
endfunction()
add_script_test(AnOutsideProjectLinksTheInstalledLibrary -Droot=${PROJECT_SOURCE_DIR} -Dbuild=${PROJECT_BINARY_DIR}
                -Dcompiler=${CMAKE_CXX_COMPILER} "-Dflags=${CMAKE_CXX_FLAGS}")
if(TARGET anisofwi_avx512)
  add_script_test(InstructionSetsShareNoCode -Dnm=${CMAKE_NM} -Davx2=$<JOIN:$<TARGET_OBJECTS:anisofwi_avx2>,|>
                  -Davx512=$<JOIN:$<TARGET_OBJECTS:anisofwi_avx512>,|>)
endif()

if(ANISOFWI_PYTHON)
  foreach(part ci_report files labels manual messages problem processes tasks)
    add_test(NAME Python.${part} COMMAND ${Python_EXECUTABLE} -B -m pytest -q -p no:cacheprovider
                                         ${CMAKE_CURRENT_SOURCE_DIR}/python/test_${part}.py)
    set_tests_properties(Python.${part} PROPERTIES ENVIRONMENT PYTHONPATH=${PROJECT_BINARY_DIR}/python TIMEOUT 900)
  endforeach()
  if(anisofwi_has_mpi)
    set_property(TEST Python.processes APPEND PROPERTY ENVIRONMENT ANISOFWI_MPIEXEC=${MPIEXEC_EXECUTABLE})
  endif()
  set_tests_properties(Python.manual PROPERTIES COST 200) # The longest test starts first.
endif()

if(anisofwi_has_cuda)
  add_script_test(NoRegisterSpills -Dnvcc=${CMAKE_CUDA_COMPILER} -Droot=${PROJECT_SOURCE_DIR})

  # The CUDA back end with a stand-in for the GPU. It is never installed.
  find_package(Boost REQUIRED COMPONENTS context)
  add_library(anisofwi_host_cuda SHARED host_cuda/cufft.cpp host_cuda/launchers.cpp host_cuda/memory.cpp
                                        host_cuda/reductions.cpp host_cuda/streams.cpp host_cuda/threads.cpp)
  set_target_properties(anisofwi_host_cuda PROPERTIES CXX_VISIBILITY_PRESET default
                                                      LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  list(TRANSFORM CUDAToolkit_INCLUDE_DIRS APPEND /cccl OUTPUT_VARIABLE thrust_directories)
  target_include_directories(anisofwi_host_cuda SYSTEM PUBLIC ${CUDAToolkit_INCLUDE_DIRS} ${thrust_directories})
  target_link_libraries(anisofwi_host_cuda PRIVATE anisofwi_cuda_host anisofwi_internal Boost::context ${CMAKE_DL_LIBS})
  target_link_options(anisofwi_host_cuda PRIVATE LINKER:--no-undefined)

  add_test_program(anisofwi_host_cuda_tests SOURCES host_cuda/host_execution_test.cpp host_cuda/planted_faults_test.cpp
                   PROPERTIES ENVIRONMENT ANISOFWI_CUDA_MODULE=$<TARGET_FILE:anisofwi_host_cuda>)
  target_link_libraries(anisofwi_host_cuda_tests PRIVATE anisofwi_host_cuda)
  target_compile_definitions(anisofwi_tests PRIVATE ANISOFWI_HOST_CUDA="$<TARGET_FILE:anisofwi_host_cuda>")
  add_dependencies(anisofwi_tests anisofwi_host_cuda)
  if(anisofwi_has_cusolver)
    add_subdirectory(host_cuda/solvers)
  endif()
endif()
