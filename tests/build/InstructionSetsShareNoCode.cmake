# The linker keeps one copy of each inline function. If a launcher built for AVX-512 offered one that other code uses too,
# the program could crash on older processors. So every function that it exports must have its own pack type in its name.
function(check_object object own_marks)
  string(REPLACE "|" ";" object "${object}")
  execute_process(COMMAND ${nm} --demangle --defined-only --extern-only ${object} OUTPUT_VARIABLE listing COMMAND_ERROR_IS_FATAL ANY)
  string(REGEX MATCHALL " [TW] [^\n]+" functions "${listing}")
  if(NOT functions)
    message(FATAL_ERROR "${object} exports nothing")
  endif()
  list(FILTER functions EXCLUDE REGEX "${own_marks}|__clang_call_terminate")
  if(functions)
    message(SEND_ERROR "${object} shares code: ${functions}")
  endif()
endfunction()

check_object(${avx2} "::avx2::|__vector\\(8\\)")
check_object(${avx512} "::avx512::|__vector\\(16\\)")
