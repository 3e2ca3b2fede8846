# The CUDA module needs none of the solvers' libraries, and each solver's module finds all that it needs of NVIDIA's own.
execute_process(COMMAND ldd ${cuda_module} OUTPUT_VARIABLE needed COMMAND_ERROR_IS_FATAL ANY)
if(NOT needed MATCHES "libcufft" OR needed MATCHES "libcusolver|libcusparse|libcublas|libcudss")
  message(SEND_ERROR "${cuda_module} needs:\n${needed}")
endif()

cmake_path(GET cuda_module PARENT_PATH folder)
string(REPLACE "|" ";" libraries ${libraries})
foreach(library IN LISTS libraries)
  execute_process(COMMAND ldd -r ${folder}/libanisofwi_${library}.so OUTPUT_VARIABLE needed ERROR_VARIABLE needed
                  COMMAND_ERROR_IS_FATAL ANY)
  if(NOT needed MATCHES "lib${library}\\.so" OR needed MATCHES "not found|undefined symbol")
    message(SEND_ERROR "The module for ${library} needs:\n${needed}")
  endif()
endforeach()
