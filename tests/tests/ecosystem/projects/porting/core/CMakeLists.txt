add_library(core part.f90)
target_include_directories(core PUBLIC ../include)
