# Compiles the kernels for sm_80 and sm_90, prints what each uses, and fails if any spills or keeps a stack frame.
foreach(architecture 80 90)
  set(log "")
  foreach(file launchers normal_matrix)
    execute_process(
      COMMAND ${nvcc} -std=c++20 -O3 --ftz=true -cubin -arch=sm_${architecture} -Xptxas -v -I${root}
              ${root}/kernels/cuda/${file}.cu -o /dev/null
      ERROR_VARIABLE part COMMAND_ERROR_IS_FATAL ANY)
    string(APPEND log "${part}")
  endforeach()
  string(REGEX MATCHALL "Function properties for [^\n]+\n[^\n]+\n[^\n]+" kernels "${log}")
  if(NOT kernels MATCHES "elastic_half_step")
    message(FATAL_ERROR "ptxas reported no elastic kernel:\n${log}")
  endif()
  foreach(kernel IN LISTS kernels)
    string(REGEX REPLACE "Function properties for ([^\n]+)\n.*(Used [^\n]+)" "\\1: \\2" usage "${kernel}")
    message(STATUS "sm_${architecture} ${usage}")
    if(NOT kernel MATCHES " 0 bytes stack frame, 0 bytes spill stores, 0 bytes spill loads")
      message(SEND_ERROR "sm_${architecture}: ${kernel}")
    endif()
  endforeach()
endforeach()
