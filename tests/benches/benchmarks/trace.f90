! Runs the kernel that its argument names.
program kernels
  use, intrinsic :: iso_fortran_env, only: real32
  implicit none (type, external)
  ! allow(external-procedure)
  external :: sgemm
  integer, parameter :: n = 4096, order = 512
  real(real32) :: x(n), y(n), factor, total
  real(real32), allocatable :: a(:, :), c(:, :)
  character(len=8) :: kernel
  integer :: i, round

  call get_command_argument(1, kernel)
  call random_init(repeatable=.true., image_distinct=.true.)
  call random_number(x)
  x = x + 1
  y = 1
  select case (kernel)
  case ("loop")
    factor = x(1)
    do round = 1, 10000
      do i = 1, n
        y(i) = y(i) + factor*x(i)
      end do
      factor = -factor
    end do
    print *, sum(y(:8))
  case ("stall")
    total = huge(total)
    do round = 1, 5000
      do i = 1, n
        total = total + x(i)
      end do
    end do
    print *, total
  case default
    allocate (a(order, order), c(order, order))
    do i = 1, order
      a(:, i) = x(i:i + order - 1) - 1.5_real32
    end do
    do round = 1, 8
      call sgemm("N", "N", order, order, order, 1.0_real32, a, order, a, order, &
                 0.0_real32, c, order)
    end do
    print *, c(1, 1)
  end select
end program kernels
