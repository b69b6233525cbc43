cmake_minimum_required(VERSION 3.20)
project(harmonic LANGUAGES Fortran)
find_package(LPF REQUIRED)

set(sources src/series.f90 src/main.f90)
add_executable(harmonic_real32 ${sources})

foreach(type IN ITEMS fp16 bf16)
  add_executable(harmonic_${type} ${sources})
  lpf_port_target(harmonic_${type} TO ${type})
endforeach()
