!> Prints the best time of the loop, in nanoseconds per element.
program time_axpy
  use, intrinsic :: iso_fortran_env, only: int64, real64
#ifndef NATIVE
  use lpf_generic, only: DT, assignment(=), operator(+), operator(*), operator(>)
#endif
  implicit none (type, external)
  integer, parameter :: samples = 100, calls = 20
  ! Volatile, so that the compiler can neither specialise the loop nor merge its calls.
  integer, volatile :: n
  real, volatile :: factor
  type(DT), allocatable :: x(:), y(:)
  type(DT) :: a
  integer(int64) :: start, finish, rate, best
  integer :: i, sample

  n = 4096
  factor = 0.75
  allocate (x(n), y(n))
  a = factor
  best = huge(best)
  do sample = 1, samples
    ! This second use of the operators stops them being inlined merely for having one caller.
    do i = 1, n
      x(i) = 0.5 + real(mod(i, 97))/97
      y(i) = a + x(i)*x(i)
    end do
    call system_clock(start, rate)
    do i = 1, calls
      call axpy(n, a, x, y)
    end do
    call system_clock(finish)
    best = min(best, finish - start)
    if (.not. all(y > a + x*x)) error stop "the loop had no effect"
  end do
  print "(es12.5)", 1e9_real64*best/rate/calls/n

contains

  subroutine axpy(n, a, x, y)
    integer, intent(in) :: n
    type(DT), intent(in) :: a, x(n)
    type(DT), intent(inout) :: y(n)
    integer :: i
    do i = 1, n
      y(i) = y(i) + a*x(i)
    end do
  end subroutine axpy
end program time_axpy
