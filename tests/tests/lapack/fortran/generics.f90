! Every expected value is exact in both formats.
program generics
  ! allow(use-all)
  use lpf_bf16
  ! allow(use-all)
  use lpf_fp16
  ! allow(use-all)
  use lpf_blas_bf16
  ! allow(use-all)
  use lpf_lapack_bf16
  ! allow(use-all)
  use lpf_lapack_fp16
  implicit none (type, external)
  integer, parameter :: matrix(2, 2) = reshape([4, 2, 2, 10], [2, 2])
  type(bf16) :: a(2, 2), big(4, 4), x(2), work(4), scaling, squares, query
  type(fp16) :: h(2, 2), y(2), cube(2, 2, 2)
  integer :: pivots(2), info

  a = matrix
  h = matrix
  call potrf("L", 2, a, 2, info)
  call check("potrf in bf16", info == 0 .and. all(int(a) == reshape([2, 1, 2, 3], [2, 2])))
  x = [8, 22]
  call potrs("L", 2, 1, a, 2, x, 2, info)
  call check("a vector for a matrix", all(x == [1, 2]))
  y = [8, 22]
  call gesv(n=2, nrhs=1, a=h, lda=2, ipiv=pivots, b=y, ldb=2, info=info)
  call check("keywords in fp16", all(y == [1, 2]) .and. all(pivots == [1, 2]))

  big = 0
  big(3:4, 3:4) = matrix
  call check("an element", lange("1", 2, 2, big(3, 3), 4, work) == 12)
  call potrf("L", 2, big(3:4, 3:4), 2, info)
  call check("a section", all(big(3:4, 3:4) == a) .and. count(big /= 0) == 4)
  cube = 1
  call check("rank 3", lange("1", 8, 1, cube, 8, y) == 8)

  big(1, :) = [3, 0, 4, 0]
  scaling = 1
  squares = 0
  call lassq(4, big(1, :), 1, scaling, squares)
  call check("a row", scaling*sqrt(squares) == 5)
  call geqrf(2, 2, a, 2, x, query, -1, info)
  call check("a scalar for an array", query == 64)

  call laset("A", 2, 2, bf16(0), bf16(1), a, 2)
  call check("beside the BLAS", asum(4, a, 1) == 2)
  call check("typed names", bf16_lamch("P") == 2.0**(-7) .and. fp16_lamch("P") == 2.0**(-10))
  call gesv(-1, 1, a, 2, pivots, x, 2, info)
  print "(a)", "passed"

contains

  subroutine check(what, holds)
    character(*), intent(in) :: what
    logical, intent(in) :: holds
    if (.not. holds) error stop what
  end subroutine check
end program generics

! allow(procedure-not-in-module)
subroutine xerbla(routine, position)
  implicit none (type, external)
  character(*), intent(in) :: routine
  integer, intent(in) :: position
  print "(a, 1x, i0)", trim(routine(2:)), position
end subroutine xerbla
