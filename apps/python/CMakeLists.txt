find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir OUTPUT_VARIABLE nanobind_ROOT
                OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
find_package(nanobind CONFIG REQUIRED)

nanobind_add_module(anisofwi_python NB_SUPPRESS_WARNINGS module.cpp)
target_link_libraries(anisofwi_python PRIVATE anisofwi anisofwi_internal)
target_link_options(anisofwi_python PRIVATE LINKER:--as-needed LINKER:--exclude-libs,ALL)

# With build/python on PYTHONPATH, the package runs from the build.
set(package ${PROJECT_BINARY_DIR}/python/anisofwi)
set_target_properties(anisofwi_python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package})
file(MAKE_DIRECTORY ${package})
file(GLOB scripts CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/anisofwi anisofwi/*.py)
foreach(script IN LISTS scripts)
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/anisofwi/${script} ${package}/${script} SYMBOLIC)
endforeach()
foreach(folder bin lib)
  file(CREATE_LINK ${PROJECT_BINARY_DIR}/${folder} ${package}/${folder} SYMBOLIC)
endforeach()
