!> Prints the best time of a real32 copy and of each conversion, in nanoseconds per element.
program time_conversion
  use, intrinsic :: iso_fortran_env, only: int64, real32, real64
  use lpf_generic, only: DT, assignment(=), real
  implicit none (type, external)
  integer, parameter :: forms = 7, samples = 4, elements_per_sample = 2**22
  real(real32), allocatable :: single(:), copy(:)
  real(real64), allocatable :: double(:)
  type(DT), allocatable :: a(:)
  integer(int64) :: start, finish, rate, best(forms)
  integer :: n, i, sample, calls, next
  ! Volatile, so that the compiler cannot merge the repeated calls.
  integer, volatile :: form
  character(16) :: argument

  call get_command_argument(1, argument)
  read (argument, *) n
  calls = max(1, elements_per_sample/n)
  allocate (single(n), copy(n), double(n), a(n))
  do i = 1, n
    single(i) = real(mod(i, 15) - 7)/4
  end do
  double = single
  best = huge(best)
  do sample = 1, samples
    do next = 1, forms
      form = next
      call system_clock(start, rate)
      do i = 1, calls
        call convert(form, n, a, single, copy, double)
      end do
      call system_clock(finish)
      best(form) = min(best(form), finish - start)
    end do
  end do
  if (any(copy /= single) .or. any(double /= single)) error stop "the values changed"
  print "(*(es12.5))", 1e9_real64*best/rate/calls/n

contains

  subroutine convert(form, n, a, single, copy, double)
    integer, value, intent(in) :: form, n
    type(DT), intent(inout) :: a(n)
    real(real32), intent(inout) :: single(n), copy(n)
    real(real64), intent(inout) :: double(n)
    select case (form)
    case (1)
      copy = single
    case (2)
      a = single
    case (3)
      a = DT(single)
    case (4)
      copy = a
    case (5)
      copy = real(a)
    case (6)
      a = double
    case default
      double = a
    end select
  end subroutine convert
end program time_conversion
