! Shapes, locations and edge cases, against native reals on data for which nothing is rounded.
program array_shapes
  ! allow(use-all)
  use lpf_generic
  use, intrinsic :: ieee_arithmetic, only: ieee_value, ieee_quiet_nan
  implicit none (type, external)
  type :: labelled
    integer :: label
    type(DT) :: number
  end type labelled
  integer, parameter :: constant = sum([1, 2]) + maxval([3, 4])
  real :: w(0:3, 3, 2, 2, 1, 2, 2), draws(size(w)), nan
  type(DT) :: x(0:3, 3, 2, 2, 1, 2, 2), three(3)
  type(labelled) :: items(3)
  logical :: m(0:3, 3, 2, 2, 1, 2, 2)
  integer :: d

  draws = [(real(mod(d*d*d + 5*d, 37)), d = 1, size(w))]
  w = reshape(merge(1, -1, mod(draws, 2.0) > 0)*merge(2, 1, draws > 24), shape(w))
  m = reshape(mod(draws, 3.0) > 0, shape(w))
  x = w

#define PART :, 2, 1, 1, 1, 1, 1
#include "array_ranks.inc"
#undef PART
#define PART 3:0:-2, :, 1, 2, 1, 1, 1
#include "array_ranks.inc"
#undef PART
#define PART :, :, :, 1, 1, 2, 1
#include "array_ranks.inc"
#undef PART
#define PART 1, :, :, :, 1, 1, :
#include "array_ranks.inc"
#undef PART
#define PART 2:, 2, :, :, :, 1, :
#include "array_ranks.inc"
#undef PART
#define PART 1, :, :, :, :, :, :
#include "array_ranks.inc"
#undef PART
#define PART ::3, 3:1:-2, :, :, :, :, :
#include "array_ranks.inc"
#undef PART

  call same("matrix, matrix", [matmul(x(::2, :, 1, 1, 1, 1, 1), x(1, :, :, 2, 1, 1, 1))], &
      [matmul(w(::2, :, 1, 1, 1, 1, 1), w(1, :, :, 2, 1, 1, 1))])
  call same("matrix, vector", matmul(x(:, :, 1, 1, 1, 1, 1), x(1, :, 1, 2, 1, 1, 1)), &
      matmul(w(:, :, 1, 1, 1, 1, 1), w(1, :, 1, 2, 1, 1, 1)))
  call same("vector, matrix", matmul(x(:, 1, 2, 1, 1, 1, 1), x(:, :, 1, 2, 1, 1, 1)), &
      matmul(w(:, 1, 2, 1, 1, 1, 1), w(:, :, 1, 2, 1, 1, 1)))
  call same("no terms", matmul(x(:, 3:1, 1, 1, 1, 1, 1), three(3:1)), [0.0, 0.0, 0.0, 0.0])
  call same("empty", [sum(three(3:1)), product(three(3:1)), norm2(three(3:1))], [0.0, 1.0, 0.0])
  call same("empty lanes", sum(x(:, 3:1, 1, 1, 1, 1, 1), 2), [0.0, 0.0, 0.0, 0.0])
  call equal("no lanes", shape(maxloc(x(:, 3:1, 1, 1, 1, 1, 1), 1)), [0])
  call equal("nowhere", maxloc(x(:, 3:1, 1, 1, 1, 1, 1)), [0, 0])
  call same("none selected", [maxval(x, .false.), minval(x, m .and. .false.)], &
      [-real(huge(x)), real(huge(x))])
  call equal("none found", [findloc(x, DT(7)), minloc(x, .false.)], spread(0, 1, 14))

  nan = ieee_value(nan, ieee_quiet_nan)
  three = [nan, -1.0, nan]
  call same("NaN is passed over", [maxval(three), minval(three)], [-1.0, -1.0])
  call equal("NaN loses", [maxloc(three), minloc(three, back=.true.)], [2, 2])
  call equal("NaN is not found", findloc(three, three(1)), [0])
  call equal("only NaN", [maxloc(three(::2)), merge(1, 0, isnan(maxval(three(::2))))], [1, 1])
  three = [-0.0, 0.0, -0.0]
  call equal("zeros tie", [maxloc(three), minloc(three(:2), back=.true.)], [1, 2])
  call equal("zeros match", findloc(three, three(2)), [1])
  call same("a sum starts at +0", [sum(three(::2))], [0.0])
  items%number = [1.0, 2.0, 4.0]
  call same("components", [sum(items%number), dot_product(items%number, items%number)], [7.0, 21.0])
  call equal("native arguments", [constant], [7])
  print "(a)", "ok"
contains
  subroutine same(what, found, native)
    character(*), intent(in) :: what
    type(DT), intent(in) :: found(:)
    real, intent(in) :: native(:)
    type(DT), allocatable :: expected(:)
    ! Where nothing is selected, each type gives its own -huge.
    expected = DT(max(native, -real(huge(x))))
    call equal(what, int(found%value), int(expected%value))
  end subroutine same

  subroutine equal(what, found, expected)
    character(*), intent(in) :: what
    integer, intent(in) :: found(:), expected(:)
    if (size(found) == size(expected)) then
      if (all(found == expected)) return
    end if
    print *, what, ": ", found, " is not ", expected
    error stop
  end subroutine equal
end program array_shapes
