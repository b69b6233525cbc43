cmake_minimum_required(VERSION 3.20)
project(lapack LANGUAGES C)
find_package(LPF REQUIRED)

add_executable(user user.c)
target_link_libraries(user PRIVATE LPF::lpf_lapack_bf16)
