!> Writes to standard output `x + y` for every x and y, each in the order of its bits.
!> The test puts each other operator in the place of the sum.
program all_pairs
  use, intrinsic :: iso_fortran_env, only: int16
  ! allow(use-all)
  use lpf_generic
  implicit none (type, external)
  type(DT) :: x(0:65535), row(0:65535)
  integer :: i, unit

  do i = 0, 65535
    x(i)%value = int(merge(i, i - 65536, i < 32768), int16)
  end do
  open (newunit=unit, file="/dev/stdout", access="stream", action="write")
  do i = 0, 65535
    call combine(x(i), x, row)
    call put(row%value)
  end do

contains

  subroutine combine(left, right, results)
    type(DT), intent(in) :: left, right(65536)
    type(DT), intent(out) :: results(65536)
    results = left + right
  end subroutine combine

  subroutine put(patterns)
    integer(int16), intent(in) :: patterns(65536)
    write (unit) patterns
  end subroutine put
end program all_pairs
