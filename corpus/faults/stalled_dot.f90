! The mean power of a sine wave, which is one half. In bf16 the sum within BLAS stops growing.
program wave
  implicit none (type, external)
  interface
    real function sdot(n, x, incx, y, incy)
      implicit none (type, external)
      integer, intent(in) :: n, incx, incy
      real, intent(in) :: x(n), y(n)
    end function sdot
  end interface
  integer, parameter :: n = 4096, period = 16
  real, parameter :: pi = 3.14159265
  real :: signal(n), energy
  integer :: i

  do i = 1, n
    signal(i) = sin(2*pi*mod(i, period)/period)
  end do
  energy = sdot(n, signal, 1, signal, 1)  ! fault
  print "(a, f8.5)", "mean power:", energy/n
end program wave
