!> Stands for LAPACK, and needs both the runtime and the compiler's library.
! allow(procedure-not-in-module)
subroutine sshow(x)
  use, intrinsic :: iso_fortran_env, only: output_unit, real32
  implicit none (type, external)
  real(real32), intent(in) :: x

  print "(f5.1)", x + 1
  flush (output_unit)
end subroutine sshow
