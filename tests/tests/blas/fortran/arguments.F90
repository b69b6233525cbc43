! Every form of actual argument stands for the sequence of its elements.
program arguments
  use, intrinsic :: iso_fortran_env, only: int64
  use checks, only: check, check_report, remember
  use lpf_blas_generic, only: axpy, copy, dot, gemm, gemv, iamax, rotm, scal, sdsdot, spr, swap
  use lpf_generic, only: DT, assignment(=), operator(==), operator(+), operator(*), operator(-)
  use lpf_xerbla, only: xerbla_set_function_f77
  implicit none (type, external)

  type :: pair
    integer :: key
    type(DT) :: number
  end type pair

  type(DT) :: original(6, 6), a(6, 6), expected(6, 6), cube(2, 3, 2), y(12), one, zero, scalar
  type(pair) :: pairs(3)
  integer :: i

  call xerbla_set_function_f77(remember)
  one = 1
  zero = 0
  original = reshape([(mod(7*i, 13) - 6, i = 1, 36)], [6, 6])
  call reads()
  call writes()
  call products()
  call assumed_sizes(original, original, original, original)
  call check_report("", 0, "a legal call is refused")
  print "(a)", "ok"

contains

  subroutine check_copy(elements, what)
    type(DT), intent(in) :: elements(:)
    character(*), intent(in) :: what
    call check(all(y(:size(elements)) == elements), what)
    y = 9
  end subroutine check_copy

  subroutine reads()
    a = original
    call copy(4, a(2, 3), 6, y, 1)
    call check_copy(a(2, 3:), "an element")
    call copy(3, one, 0, y, 1)
    call check_copy([one, one, one], "a scalar")
    call copy(3_int64, a(2, :), 2_int64, y, 1_int64)
    call check_copy(a(2, ::2), "a row, in int64")
    call copy(3, a(2, 6:1:-1), -2, y, 1)
    call check_copy(a(2, 2::2), "a reversed row, backwards")
    call copy(3, a(2:3, 2:6:2), -2, y, 1)
    call check_copy(a(2, 6:2:-2), "a block, backwards")
    call copy(3, a([5, 1, 2], 4), 1, y, 1)
    call check_copy([a(5, 4), a(1, 4), a(2, 4)], "a vector subscript")
    call copy(6, transpose(a), 1, y, 1)
    call check_copy(a(1, :), "a transpose")
    call copy(6, a(:, 1) + a(1, :), 1, y, 1)
    call check_copy(a(:, 1) + a(1, :), "an expression")
    cube = reshape(a(:, :2), shape(cube))
    call copy(8, cube(:, ::2, :), 1, y, 1)
    call check_copy([cube(:, ::2, :)], "a section of rank 3")
    call check(iamax(6, a(1, :), 1) == 3 .and. kind(iamax(1_int64, a, 1_int64)) == int64, "iamax")
    call check(dot(2, one, a(1, 5:), 1, one, 0) == one + a(1, 5) + a(1, 6), "dot as sdsdot")
    call check(sdsdot(0, one, a, 1, a, 1) == one, "sdsdot")
    call check(pure_sum(a(3, :2)) == a(3, 1) + a(3, 2), "a call in a pure function")
  end subroutine reads

  pure function pure_sum(x) result(total)
    type(DT), intent(in) :: x(:)
    type(DT) :: total, terms(size(x))
    call copy(size(x), x, 1, terms, 1)
    total = dot(size(x), terms, 1, DT(1), 0)
  end function pure_sum

  subroutine reset()
    a = original
    expected = original
  end subroutine reset

  subroutine writes()
    call reset()
    call scal(5, -one, a(2, 2), 6)
    expected(2, 2:) = -original(2, 2:)
    call check(all(a == expected), "writing from an element")
    call reset()
    call swap(6, a(1, :), 1, a(4, :), 1)
    expected([1, 4], :) = original([4, 1], :)
    call check(all(a == expected), "swapping rows")
    call reset()
    call scal(4, -one, a(2:5:3, 2:), 2)
    expected(2, 2:5) = -original(2, 2:5)
    call check(all(a == expected), "writing a strided block")
    call reset()
    call rotm(6, a(1, :), 1, a(2, :), 1, [-one, zero, one, one, zero])
    expected([1, 2], :) = original([2, 1], :)
    call check(all(a == expected), "a constructed param")
    call reset()
    call spr("Upper", 2, one, [one, -one], 1, a(3, :))
    expected(3, :3) = original(3, :3) + [one, -one, one]
    call check(all(a == expected), "a packed matrix in a row")
    pairs = pair(7, one)
    call axpy(3, one, original, 1, pairs%number, 1)
    call check(all(pairs%number == original(:3, 1) + one) .and. all(pairs%key == 7), "a component")
    scalar = 2
    call scal(1, -one, scalar, 1)
    call check(scalar == -2, "writing a scalar")
  end subroutine writes

  subroutine products()
    type(DT) :: left(2, 3), right(3, 2), both(2, 2)
    left = original(:2, :3)
    right = original(4:, 2:6:4)
    call gemm("N", "N", 2, 2, 3, one, left, 2, right, 3, zero, both, 2)
    call reset()
    call gemm("No transpose", "n", 2, 2, 3, one, a(:2, :3), 2, a(4:, 2:6:4), 3, zero, a(:2, 5:), 2)
    expected(:2, 5:) = both
    call check(all(a == expected), "blocks of one array as sections")
    call reset()
    call gemm("N", "N", 2, 2, 3, one, a, 6, a(4, 2), 24, zero, a(1, 5), 6)
    expected(:2, 5:) = both
    call check(all(a == expected), "blocks of one array as elements")
    call reset()
    call gemm("T", "N", 2, 2, 3, one, transpose(left), 3, right, 3, zero, a(5:1:-4, 6:5:-1), 2)
    expected(5:1:-4, 6:5:-1) = both
    call check(all(a == expected), "a reversed result")
    call gemv("N", 2, 3, one, original(:2, :), 2, original(4:, 2), 1, zero, y, 1)
    call check_copy(both(:, 1), "gemv on a block")
    call gemv("N", 1, 2, one, original(:2, :), 3, [zero, one], 1, zero, y, 1)
    call check_copy([original(2, 2)], "a leading dimension that is not the block's")
  end subroutine products

  subroutine assumed_sizes(plain, below, above, columns)
    ! allow(assumed-size)
    type(DT), intent(in) :: plain(*), below(-3:*), above(5:*), columns(3, 0:*)
    call copy(12, plain, 1, y, 1)
    call check_copy([original(:, :2)], "assumed size")
    call copy(12, below, 1, y, 1)
    call check_copy([original(:, :2)], "assumed size from a negative bound")
    call copy(12, above, 1, y, 1)
    call check_copy([original(:, :2)], "assumed size from a positive bound")
    call copy(12, columns, 1, y, 1)
    call check_copy([original(:, :2)], "assumed size of rank 2")
  end subroutine assumed_sizes
end program arguments
