!> Writes numbers with a native format and with its DT twin, to every kind of unit.
module io_layout
  use lpf_fp16, only: fp16, real, write(formatted)
  implicit none (type, external)
  private
  public :: compare_layouts

  character(*), parameter :: units(*) = [character(12) :: "sequential", "nonadvancing", &
                                         "stream", "direct", "scalar", "array"]

contains

  !> Prints the kinds of unit on which the texts differ, for lists of 0, 1, 2 and 5 numbers.
  subroutine compare_layouts(native, derived)
    character(*), intent(in) :: native, derived
    integer, parameter :: counts(*) = [0, 1, 2, 5]
    logical :: same
    integer :: i, j

    do i = 1, size(units)
      same = .true.
      do j = 1, size(counts)
        if (written(units(i), native, counts(j), .false.) &
            /= written(units(i), derived, counts(j), .true.)) same = .false.
      end do
      if (.not. same) print "(a)", trim(units(i))
    end do
  end subroutine compare_layouts

  ! One of each pair of statements runs.
  ! allow(unchecked-stat)
  function written(place, edit, n, derived) result(text)
    character(*), intent(in) :: place, edit
    integer, intent(in) :: n
    logical, intent(in) :: derived
    character(:), allocatable :: text
    character(120) :: lines(12)
    character(3) :: advance
    type(fp16) :: x(5)
    integer :: unit, status, bytes

    x = fp16([1.125, -20.5, 0.0, 3.0e-4, 999.5])
    lines = "?"
    select case (place)
    case ("scalar")
      if (derived) write (lines(1), edit, iostat=status) x(:n)
      if (.not. derived) write (lines(1), edit, iostat=status) real(x(:n))
    case ("array")
      if (derived) write (lines, edit, iostat=status) x(:n)
      if (.not. derived) write (lines, edit, iostat=status) real(x(:n))
    case ("direct")
      open (newunit=unit, file="layout", access="direct", form="formatted", recl=120, &
            action="write")
      if (derived) write (unit, edit, rec=1, iostat=status) x(:n)
      if (.not. derived) write (unit, edit, rec=1, iostat=status) real(x(:n))
    case default
      open (newunit=unit, file="layout", form="formatted", action="write", &
            access=trim(merge("stream    ", "sequential", place == "stream")))
      advance = merge("no ", "yes", place == "nonadvancing")
      write (unit, "(a)", advance=advance) "<"
      if (derived) write (unit, edit, advance=advance, iostat=status) x(:n)
      if (.not. derived) write (unit, edit, advance=advance, iostat=status) real(x(:n))
      write (unit, "(a)") ">"
    end select
    if (place == "scalar" .or. place == "array") then
      text = transfer(lines, repeat(" ", size(lines)*len(lines)))
    else
      close (unit)
      open (newunit=unit, file="layout", access="stream", action="readwrite")
      inquire (unit, size=bytes)
      text = repeat(" ", bytes)
      read (unit) text
      close (unit, status="delete")
    end if
    if (status /= 0) text = "failed"
    ! A scalar has one record, so many a format must fail on it.
    if (status /= 0 .and. derived .and. place /= "scalar") text = "DT failed"
  end function written
end module io_layout
