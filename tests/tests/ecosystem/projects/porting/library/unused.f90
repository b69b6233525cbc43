module unused
  use, intrinsic :: iso_fortran_env, only: real32
  implicit none (type, external)
  public
contains
  real(real32) function thrice(x)
    real(real32), intent(in) :: x
    thrice = 3*x
  end function thrice
end module unused
