! Written by hand against the runtime's modules, to be reverted rather than converted.
! It solves a shifted one-dimensional Laplace problem by conjugate gradients.
module krylov
  use lpf_bf16
  use lpf_blas_bf16
  implicit none
  private
  public :: solve

  character(*), parameter :: progress = '(a, i3, dt"E"(12,4))'

contains

  !> Improves x until the residual has fallen by the factor `reduction`.
  subroutine solve(n, a, b, x, reduction, steps)
    integer, intent(in) :: n
    type(bf16), intent(in) :: a(n, n), b(n), reduction
    type(bf16), intent(inout) :: x(n)
    integer, intent(out) :: steps
    type(bf16), allocatable :: r(:), p(:), q(:)
    type(bf16) :: rho, previous, alpha, goal

    allocate (r(n), p(n), q(n))
    call copy(n, b, 1, r, 1)
    call gemv('N', n, n, bf16(-1.0), a, n, x, 1, bf16(1.0), r, 1)
    p = r
    rho = dot(n, r, 1, r, 1)
    goal = reduction*nrm2(n, b, 1)
    do steps = 1, 2*n
      call symv('U', n, bf16(1), a, n, p, 1, bf16(0), q, 1)
      alpha = rho/dot(n, p, 1, q, 1)
      call axpy(n, alpha, p, 1, x, 1)
      call axpy(n, -alpha, q, 1, r, 1)
      previous = rho
      rho = dot(n, r, 1, r, 1)
      print progress, 'step', steps, sqrt(rho)
      if (sqrt(rho) <= goal .or. rho == 0.0) exit
      call scal(n, rho/previous, p, 1)
      p = p + r
    end do
  end subroutine solve
end module krylov

program conjugate_gradient
  use lpf_bf16
  use lpf_blas_bf16
  use krylov, only: solve
  implicit none
  integer, parameter :: n = 12
  type(bf16) :: a(n, n), b(n), x(n), shift
  double precision :: residual(n)
  integer :: i, steps

  shift = 0.3
  a = 0
  do i = 1, n
    a(i, max(i - 1, 1):min(i + 1, n)) = -1.0
    a(i, i) = shift + 2.0
    b(i) = 0.1d0*bf16(i) + 1
  end do
  x = bf16(0.0)

  call solve(n, a, b, x, bf16(1.0e-2), steps)

  residual = matmul(dble(a), dble(x)) - dble(b)
  write (*, '(a, i0, a, es9.2)') 'steps: ', steps, ', true residual:', norm2(residual)
  write (*, "(a, i0, a, dt(9,4))") 'largest: x(', iamax(n, x, 1), ') =', maxval(abs(x))
  write (*, 100) x
100 format (4dt"E"(16,8))
end program conjugate_gradient
