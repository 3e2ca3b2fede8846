# The CPU launchers are compiled once for each instruction set, and chosen at run time.
set(instruction_sets baseline)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  list(APPEND instruction_sets avx2 avx512)
endif()
set(avx2_flags -mavx2 -mfma)
set(avx512_flags -mavx512f -mavx512vl -mavx512dq -mfma)

file(GLOB launchers CONFIGURE_DEPENDS cpu/*.cpp)
set(cpu_launcher_objects)
foreach(name IN LISTS instruction_sets)
  add_library(anisofwi_${name} OBJECT ${launchers})
  target_compile_definitions(anisofwi_${name} PRIVATE ANISOFWI_INSTRUCTION_SET=${name})
  # Optimised in every build type: the launchers rely on inlining.
  target_compile_options(anisofwi_${name} PRIVATE -O2 -ffp-contract=fast ${${name}_flags})
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU") # Interleaves the stencils' chains of dependent operations.
    target_compile_options(anisofwi_${name} PRIVATE -fschedule-insns -fsched-pressure)
  endif()
  target_link_libraries(anisofwi_${name} PRIVATE anisofwi_internal OpenMP::OpenMP_CXX)
  list(APPEND cpu_launcher_objects $<TARGET_OBJECTS:anisofwi_${name}>)
endforeach()
set(cpu_launcher_objects ${cpu_launcher_objects} PARENT_SCOPE)
