# A project of its own, for clang: run.sh builds it. It takes only the parsers, so that it builds in a minute.
cmake_minimum_required(VERSION 3.22)
project(anisofwi_fuzz LANGUAGES CXX)
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
find_package(fmt REQUIRED)
find_package(ZLIB REQUIRED)
find_package(tomlplusplus REQUIRED)

cmake_path(SET root NORMALIZE ${PROJECT_SOURCE_DIR}/../..)
file(GLOB formats CONFIGURE_DEPENDS ${root}/src/io/formats/*.cpp)
file(GLOB others CONFIGURE_DEPENDS RELATIVE ${root}/src ${root}/src/io/text/*.cpp ${root}/src/io/logs/*.cpp
     ${root}/src/io/records/*.cpp)
list(REMOVE_ITEM others io/records/record_file.cpp) # It needs HDF5.
list(APPEND others core/control_groups.cpp core/grid.cpp core/system_files.cpp core/text.cpp core/vectors.cpp
     earth/property.cpp survey/wavelet.cpp io/files.cpp io/survey_files.cpp io/text_table.cpp)
set(keys core/key.cpp config/value.cpp config/toml_reader.cpp config/file_keys.cpp)
list(TRANSFORM others PREPEND ${root}/src/)
list(TRANSFORM keys PREPEND ${root}/src/)
set(harness entry.cpp targets.cpp array_targets.cpp machine_targets.cpp text_targets.cpp trace_targets.cpp
            ../formats/samples.cpp ../formats/packed_samples.cpp ../support/scratch.cpp)

add_executable(fuzzer ${formats} ${others} ${keys} ${harness})
set_target_properties(fuzzer PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
foreach(group formats others keys harness)
  set_source_files_properties(${${group}} PROPERTIES UNITY_GROUP ${group})
endforeach()
set(sanitizers -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all)
target_compile_options(fuzzer PRIVATE -O1 -gline-tables-only -D_GLIBCXX_ASSERTIONS ${sanitizers})
target_link_options(fuzzer PRIVATE ${sanitizers})
target_include_directories(fuzzer PRIVATE ${root} ${root}/src ${root}/include)
target_compile_definitions(fuzzer PRIVATE ANISOFWI_SOURCE_DIRECTORY="${root}")
target_link_libraries(fuzzer PRIVATE ZLIB::ZLIB fmt::fmt tomlplusplus::tomlplusplus)
