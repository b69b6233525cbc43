!> Prints the best times of sin, exp and log, in nanoseconds per element.
program time_math
  use, intrinsic :: iso_fortran_env, only: int64, real64
#ifndef NATIVE
  use lpf_generic, only: DT, assignment(=), operator(>), sin, exp, log
#endif
  implicit none (type, external)
  integer, parameter :: samples = 50, calls = 5
  ! Volatile, so that the compiler can neither specialise the loops nor merge their calls.
  integer, volatile :: n, chosen
  type(DT), allocatable :: x(:), y(:)
  integer(int64) :: start, finish, rate, best
  integer :: i, sample, which

  n = 4096
  allocate (x(n), y(n))
  do i = 1, n
    x(i) = 1.25 + 1.5*real(mod(i*1237, n))/n
  end do
  do which = 1, 3
    chosen = which
    best = huge(best)
    do sample = 1, samples
      y = 0.0
      call system_clock(start, rate)
      do i = 1, calls
        call apply(n, x, y)
      end do
      call system_clock(finish)
      best = min(best, finish - start)
      if (.not. all(y > 0.0)) error stop "the loop had no effect"
    end do
    print "(es12.5)", 1e9_real64*best/rate/calls/n
  end do

contains

  subroutine apply(n, x, y)
    integer, intent(in) :: n
    type(DT), intent(in) :: x(n)
    type(DT), intent(out) :: y(n)
    select case (chosen)
    case (1)
      y = sin(x)
    case (2)
      y = exp(x)
    case default
      y = log(x)
    end select
  end subroutine apply
end program time_math
