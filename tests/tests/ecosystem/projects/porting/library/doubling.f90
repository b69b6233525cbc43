module doubling
  use, intrinsic :: iso_fortran_env, only: real32
  implicit none (type, external)
  public
contains
  real(real32) function twice(x)
    real(real32), intent(in) :: x
    twice = 2*x
  end function twice
end module doubling
