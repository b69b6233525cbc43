cmake_minimum_required(VERSION 3.20)
project(lpf_eigen LANGUAGES CXX Fortran)

find_package(LPF REQUIRED)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)

add_library(factorise STATIC factorise.cpp)
target_compile_features(factorise PRIVATE cxx_std_17)
target_link_libraries(factorise PRIVATE LPF::lpf Eigen3::Eigen)

foreach(type fp16 bf16 fp8_e4m3 fp8_e5m2)
  add_executable(residual_${type} residual.F90)
  target_compile_definitions(residual_${type} PRIVATE DT=${type} DT_NAME="${type}")
  target_link_libraries(residual_${type} PRIVATE factorise LPF::lpf)
  set_target_properties(residual_${type} PROPERTIES LINKER_LANGUAGE Fortran)
endforeach()
