# The demos, and the jobs that `init` writes, are files of examples/, compiled in.
function(embed_jobs variable folder)
  foreach(name IN LISTS ARGN)
    set(file ${PROJECT_SOURCE_DIR}/${folder}/${name}.toml)
    file(READ ${file} text)
    string(APPEND entries "{\"${name}\", R\"toml(${text})toml\"},")
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${file})
  endforeach()
  set(${variable} "${entries}" PARENT_SCOPE)
endfunction()
embed_jobs(demo_entries examples anisotropy valhall ewi rewi tv 3d)
embed_jobs(starter_entries examples/starters elastic pseudo-analytic helmholtz)
configure_file(api/demos.hpp.in generated/api/demos.hpp @ONLY)
configure_file(core/build_info.cpp.in build_info.cpp @ONLY)

# Each folder depends only on those before it.
set(folders core earth survey io device physics parallel misfit modelling inversion migration config plan run selftest bench report api)
set(sources)
foreach(folder IN LISTS folders)
  file(GLOB_RECURSE found CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} ${folder}/*.cpp)
  list(APPEND sources ${found})
endforeach()
list(FILTER sources EXCLUDE REGEX "^device/cuda/|^parallel/launch_")

# The program, the tests and the Python module link this; others get the shared library, which has only the API.
add_library(anisofwi STATIC ${sources} ${cpu_launcher_objects} ${CMAKE_CURRENT_BINARY_DIR}/build_info.cpp)
target_include_directories(anisofwi PUBLIC ${PROJECT_SOURCE_DIR}/include)
target_compile_features(anisofwi PUBLIC cxx_std_20)
target_link_libraries(
  anisofwi PRIVATE anisofwi_internal OpenMP::OpenMP_CXX Threads::Threads HDF5::HDF5 PNG::PNG PkgConfig::FFTW
                   tomlplusplus::tomlplusplus nlohmann_json::nlohmann_json ${LBFGSB_LIBRARY}
                   ${OPENBLAS_LIBRARY} ${METIS_LIBRARY} ZLIB::ZLIB ${CMAKE_DL_LIBS})
target_include_directories(anisofwi SYSTEM PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated ${METIS_INCLUDE_DIR} ${MUMPS_INCLUDE_DIR})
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

add_library(anisofwi_shared SHARED $<TARGET_OBJECTS:anisofwi> $<TARGET_OBJECTS:anisofwi_launch> ${cpu_launcher_objects})
add_library(anisofwi::anisofwi ALIAS anisofwi_shared)
set_target_properties(anisofwi_shared PROPERTIES OUTPUT_NAME anisofwi EXPORT_NAME anisofwi LINKER_LANGUAGE CXX
                                                 VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
target_include_directories(anisofwi_shared INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                                                     $<INSTALL_INTERFACE:include>)
target_compile_features(anisofwi_shared INTERFACE cxx_std_20)
get_target_property(dependencies anisofwi LINK_LIBRARIES)
target_link_libraries(anisofwi_shared PRIVATE ${dependencies})
target_link_options(anisofwi_shared PRIVATE LINKER:--as-needed LINKER:--no-undefined)

if(anisofwi_has_cuda)
  add_subdirectory(device/cuda)
endif()
