module app_part
  use, intrinsic :: iso_fortran_env, only: real32
  implicit none (type, external)
  public
  real(real32) :: total
end module app_part
