# All that the build does differently for a compiler or an operating system.

set(lfakit_least_GNU 11)
set(lfakit_least_Clang 14)
set(lfakit_least_AppleClang 15)
if(CMAKE_CXX_COMPILER_VERSION VERSION_LESS "${lfakit_least_${CMAKE_CXX_COMPILER_ID}}" OR MSVC)
  message(FATAL_ERROR "lfakit needs GCC 11, Clang 14 or Apple Clang 15, or a later one, but ${CMAKE_CXX_COMPILER} is "
                      "${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}. Load a newer compiler and set CXX, "
                      "or use conda: see docs/install.md.")
endif()

include(CheckCXXCompilerFlag)
set(LFAKIT_COMPILER_FLAGS "")
# Complex products without the checks for infinities, since overflow is caught where norms are taken;
# and inlining within a shared library.
foreach(flag -fcx-fortran-rules -fno-semantic-interposition)
  string(MAKE_C_IDENTIFIER LFAKIT_HAS${flag} is_known)
  check_cxx_compiler_flag("-Werror ${flag}" ${is_known})
  if(${is_known})
    list(APPEND LFAKIT_COMPILER_FLAGS ${flag})
  endif()
endforeach()
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  list(APPEND LFAKIT_COMPILER_FLAGS -Wno-psabi) # notes on how GCC 10 passed small structs on ARM
  if(CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
    list(APPEND LFAKIT_COMPILER_FLAGS -Wno-restrict) # false alarms in std::string, bug 105329
  endif()
  if(LFAKIT_UNITY)
    list(APPEND LFAKIT_COMPILER_FLAGS -Wno-subobject-linkage) # takes each file for a header
  endif()
endif()

# In a run path, the folder of the file itself.
if(APPLE)
  set(LFAKIT_ORIGIN @loader_path)
else()
  set(LFAKIT_ORIGIN $ORIGIN)
endif()

# lfakit_export_only(TARGET PATTERN...): a shared library exports the mangled names that match.
function(lfakit_export_only target)
  set(list ${CMAKE_CURRENT_BINARY_DIR}/${target}.exports)
  if(APPLE)
    list(TRANSFORM ARGN PREPEND _ OUTPUT_VARIABLE patterns)
    list(JOIN patterns "\n" text)
    target_link_options(${target} PRIVATE LINKER:-exported_symbols_list,${list})
  else()
    set(text "{ global: ${ARGN}; local: *; };")
    target_link_options(${target} PRIVATE LINKER:--version-script=${list})
  endif()
  file(CONFIGURE OUTPUT ${list} CONTENT "@text@\n" @ONLY)
  set_property(TARGET ${target} APPEND PROPERTY LINK_DEPENDS ${list})
endfunction()
