! Assertions, and an error handler that remembers what it hears.
module checks
  implicit none (type, external)
  private
  public :: check, check_report, remember

  character(:), allocatable :: heard
  integer :: position = 0

contains

  subroutine check(holds, what)
    logical, intent(in) :: holds
    character(*), intent(in) :: what
    if (.not. holds) error stop what
  end subroutine check

  subroutine remember(name, info)
    character(*), intent(in) :: name
    integer, intent(in) :: info
    heard = name
    position = info
  end subroutine remember

  ! Checks the last report and forgets it. Position 0 stands for none.
  subroutine check_report(name, info, what)
    character(*), intent(in) :: name, what
    integer, intent(in) :: info
    call check(position == info, what)
    if (info /= 0) call check(heard//"|" == name//"|", what)
    position = 0
  end subroutine check_report
end module checks
