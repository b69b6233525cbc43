# The runtime of lpf-port: LPF::lpf and LPF::lpf_blas, the same with _shared, a target for each
# library of `lpf-port lapack install`, and the function lpf_port_target.

if(CMAKE_VERSION VERSION_LESS 3.20)
  set(LPF_FOUND FALSE)
  set(LPF_NOT_FOUND_MESSAGE "LPF needs CMake 3.20 or later.")
  return()
endif()
cmake_policy(VERSION 3.20...3.25)

# Sets `result` to why the project's Fortran compiler cannot read the modules, or to nothing.
function(_lpf_compiler_mismatch result)
  set(${result} "" PARENT_SCOPE)
  string(REGEX MATCH "^[0-9]+" major "${CMAKE_Fortran_COMPILER_VERSION}")
  set(theirs "${CMAKE_Fortran_COMPILER_ID} ${major}")
  set(ours "@COMPILER_ID@ @COMPILER_MAJOR@")
  if(CMAKE_Fortran_COMPILER_LOADED AND NOT theirs STREQUAL ours)
    string(CONCAT message
      "LPF's modules were built by ${ours}, but this project's Fortran compiler is ${theirs}. "
      "Choose that compiler, or install the runtime for this one:\n"
      "  lpf-port runtime install --fc ${CMAKE_Fortran_COMPILER} --prefix DIR\n")
    set(${result} "${message}" PARENT_SCOPE)
  endif()
endfunction()

function(_lpf_require_compiler)
  _lpf_compiler_mismatch(mismatch)
  if(mismatch)
    message(FATAL_ERROR "${mismatch}")
  endif()
endfunction()

# Gives a target the flags for Fortran, where no other compiler sees them.
function(_lpf_add_fortran_flags target)
  cmake_parse_arguments(PARSE_ARGV 1 flags "" "" "COMPILE;LINK")
  foreach(flag IN LISTS flags_COMPILE)
    target_compile_options(${target} INTERFACE "$<$<COMPILE_LANG_AND_ID:Fortran,@COMPILER_ID@>:${flag}>")
  endforeach()
  foreach(flag IN LISTS flags_LINK)
    target_link_options(${target} INTERFACE "$<$<LINK_LANG_AND_ID:Fortran,@COMPILER_ID@>:${flag}>")
  endforeach()
endfunction()

# A library of ported Fortran. The further arguments are the Fortran compiler's own libraries.
function(_lpf_import_port name)
  add_library(LPF::${name} STATIC IMPORTED)
  set_target_properties(LPF::${name} PROPERTIES IMPORTED_LOCATION "${libdir}/lib${name}.a")
  target_link_libraries(LPF::${name} INTERFACE LPF::lpf)
  foreach(library IN LISTS ARGN)
    target_link_libraries(LPF::${name} INTERFACE "$<$<NOT:$<LINK_LANGUAGE:Fortran>>:${library}>")
  endforeach()
endfunction()

function(_lpf_import)
  # The real path, since /lib may be a link to /usr/lib.
  get_filename_component(libdir "${CMAKE_CURRENT_FUNCTION_LIST_DIR}" REALPATH)
  get_filename_component(libdir "${libdir}/../.." ABSOLUTE)
  get_filename_component(includedir "${libdir}/../include" ABSOLUTE)
  set(compiling @COMPILE_FLAGS@)

  add_library(LPF::lpf STATIC IMPORTED)
  set_target_properties(LPF::lpf PROPERTIES IMPORTED_LOCATION "${libdir}/liblpf.a")
  target_include_directories(LPF::lpf INTERFACE "${includedir}")
  target_link_libraries(LPF::lpf INTERFACE @SYSTEM_LIBRARIES@)
  _lpf_add_fortran_flags(LPF::lpf COMPILE ${compiling} LINK @LINK_FLAGS@)
  add_library(LPF::lpf_blas INTERFACE IMPORTED)
  target_link_libraries(LPF::lpf_blas INTERFACE LPF::lpf)

  if(EXISTS "${libdir}/@SONAME@")
    add_library(LPF::lpf_shared SHARED IMPORTED)
    set_target_properties(LPF::lpf_shared PROPERTIES
      IMPORTED_LOCATION "${libdir}/@SONAME@" IMPORTED_SONAME "@SONAME@")
    target_include_directories(LPF::lpf_shared INTERFACE "${includedir}")
    list(FILTER compiling EXCLUDE REGEX "^-f(lto|fat-lto)")
    _lpf_add_fortran_flags(LPF::lpf_shared COMPILE ${compiling})
    add_library(LPF::lpf_blas_shared INTERFACE IMPORTED)
    target_link_libraries(LPF::lpf_blas_shared INTERFACE LPF::lpf_shared)
  endif()

  # Brackets and wildcards in the prefix must match only themselves.
  string(REGEX REPLACE "([[*?])" "[\\1]" here "${CMAKE_CURRENT_FUNCTION_LIST_DIR}")
  file(GLOB libraries "${here}/libraries/*.cmake")
  foreach(library IN LISTS libraries)
    include("${library}")
  endforeach()
endfunction()

_lpf_compiler_mismatch(LPF_NOT_FOUND_MESSAGE)
if(LPF_NOT_FOUND_MESSAGE)
  set(LPF_FOUND FALSE)
  return()
endif()
# The project may enable Fortran later.
cmake_language(DEFER CALL _lpf_require_compiler)

if(NOT TARGET LPF::lpf)
  _lpf_import()
endif()
include("${CMAKE_CURRENT_LIST_DIR}/LPFPort.cmake")
