# The man page and the completion scripts, which the program that was just built prints.
set(shell_files)

function(add_shell_file name destination)
  set(file ${PROJECT_BINARY_DIR}/shell/${name})
  file(GLOB_RECURSE parser_sources ${PROJECT_SOURCE_DIR}/python/gr_hqam/cli/*.py)
  add_custom_command(OUTPUT ${file} DEPENDS _kernels ${parser_sources}
    COMMAND ${CMAKE_COMMAND} -E env --modify PYTHONPATH=path_list_prepend:${staged}
            ${Python_EXECUTABLE} -B -m gr_hqam ${ARGN} > ${file})
  install(FILES ${file} DESTINATION ${destination})
  set(shell_files ${shell_files} ${file} PARENT_SCOPE)
endfunction()

execute_process(COMMAND ${Python_EXECUTABLE} -c "import numpy, scipy, threadpoolctl"
                RESULT_VARIABLE status OUTPUT_QUIET ERROR_QUIET)
if(status EQUAL 0 AND NOT CMAKE_CROSSCOMPILING AND NOT HQAM_SANITIZE)
  file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/shell)
  add_shell_file(hqam.1 ${CMAKE_INSTALL_MANDIR}/man1 man)
  add_shell_file(hqam share/bash-completion/completions completion bash)
  # Debian's zsh looks in a folder of its own under /usr.
  if(CMAKE_INSTALL_PREFIX STREQUAL /usr AND EXISTS /etc/debian_version)
    add_shell_file(_hqam share/zsh/vendor-completions completion zsh)
  else()
    add_shell_file(_hqam share/zsh/site-functions completion zsh)
  endif()
  add_custom_target(shell_files ALL DEPENDS ${shell_files})
else()
  message(STATUS "No man page or shell completion: they need hqam to run here")
endif()
