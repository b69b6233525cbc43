program killed
  use, intrinsic :: iso_c_binding, only: c_int
  implicit none (type, external)
  interface
    subroutine raise(signal) bind(c)
      import :: c_int
      implicit none (type, external)
      integer(c_int), value, intent(in) :: signal
    end subroutine raise
  end interface
  real, volatile :: big, x
  integer :: i
  big = 300.0
  do i = 1, 5
    x = big*big  != Overflow 5
  end do
  call raise(9_c_int)
  x = big*big
end program killed
