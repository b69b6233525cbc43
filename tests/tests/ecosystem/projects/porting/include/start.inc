  real(real32) :: start = 257
