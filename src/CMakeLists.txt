# The demos are the job files of examples/, compiled in.
set(demo_entries "")
foreach(demo valhall ewi rewi tv 3d)
  set(file ${PROJECT_SOURCE_DIR}/examples/${demo}.toml)
  file(READ ${file} text)
  string(APPEND demo_entries "{\"${demo}\", R\"toml(${text})toml\"},")
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${file})
endforeach()
configure_file(job/demos.cpp.in demos.cpp @ONLY)
configure_file(core/build_info.cpp.in build_info.cpp @ONLY)

# Each folder depends only on those before it.
set(folders core earth survey io device physics parallel inversion diagnostics job report api)
set(sources)
foreach(folder IN LISTS folders)
  file(GLOB_RECURSE found CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} ${folder}/*.cpp)
  list(APPEND sources ${found})
endforeach()
list(FILTER sources EXCLUDE REGEX "^device/cuda/|^parallel/launch_")

add_library(anisofwi STATIC ${sources} ${cpu_launcher_objects} ${CMAKE_CURRENT_BINARY_DIR}/demos.cpp
                            ${CMAKE_CURRENT_BINARY_DIR}/build_info.cpp)
add_library(anisofwi::anisofwi ALIAS anisofwi)
target_include_directories(anisofwi PUBLIC ${PROJECT_SOURCE_DIR}/include)
target_compile_features(anisofwi PUBLIC cxx_std_20)
target_link_libraries(
  anisofwi PRIVATE anisofwi_internal OpenMP::OpenMP_CXX Threads::Threads HDF5::HDF5 PNG::PNG PkgConfig::FFTW
                   tomlplusplus::tomlplusplus nlohmann_json::nlohmann_json ${LBFGSB_LIBRARY}
                   ${OPENBLAS_LIBRARY} ${METIS_LIBRARY} ${CMAKE_DL_LIBS})
target_include_directories(anisofwi SYSTEM PRIVATE ${METIS_INCLUDE_DIR} ${MUMPS_INCLUDE_DIR})
compile_by_folder(anisofwi ${sources})

if(anisofwi_has_mpi)
  add_library(anisofwi_launch OBJECT parallel/launch_with_mpi.cpp)
  target_link_libraries(anisofwi_launch PRIVATE MPI::MPI_CXX)
  target_link_libraries(anisofwi PRIVATE ${MPI_CXX_LIBRARIES})
else()
  add_library(anisofwi_launch OBJECT parallel/launch_without_mpi.cpp)
endif()
target_link_libraries(anisofwi_launch PRIVATE anisofwi_internal)
target_sources(anisofwi PRIVATE $<TARGET_OBJECTS:anisofwi_launch>)

if(anisofwi_has_cuda)
  add_subdirectory(device/cuda)
endif()
