!> Whole I/O statements. Prints the name of each check that fails.
module io_statements
  use, intrinsic :: iso_fortran_env, only: compiler_version, iostat_end, iostat_eor
  use lpf_fp16, only: fp16, real, read(formatted), write(formatted)
  implicit none (type, external)
  private
  public :: check_statements

  character(100) :: text, message
  type(fp16) :: x, y, z(3)
  integer :: unit, status, n
  namelist /group/ x, z, n

contains

  subroutine check_statements()
    call descriptors()
    call lists()
    call fields()
    call namelists()
    call modes()
    call failures()
  end subroutine check_statements

  subroutine descriptors()
    x = fp16(-12.5)
    write (text, "(dt(2), '|', dt(8,1), '|', dt'f'(7,2), '|', dt'E'(11,3))") x, x, x, x
    call check("F and E", text == "-12.50|   -12.5| -12.50| -0.125E+02")
    write (text, "(dt'ES'(11,2,3), '|', dt'EN'(11,2), '|', dt'G'(11,3), '|', dt)") x, x, x, x
    call check("ES, EN, G", text == " -1.25E+001| -12.50E+00|  -12.5    | -12.5")
    write (text, "(dt'es'(2), dt'F', i2, dt'F5.1', a)") x, x, 7, x, "end"
    call check("defaults", text == "  -1.25E+01-12.50000 7-12.5end")
    write (text, "(*(dt))") fp16([0.1, 2.0e-5, 65504.0, -0.0])
    call check("shortest", text == " 0.1 2.0E-05 65504.0 -0.0")
    read (text, "(3dt)") z
    call check("bare DT", all(real(z) == real(fp16([0.1, 2.0e-5, 65504.0]))))
  end subroutine descriptors

  subroutine lists()
    character(20), parameter :: layouts(2, 7) = reshape([character(20) :: &
      "1.5 2.5 7 3.5", "", "1.5,2.5,7,3.5,", "", " 1.5 , 2.5 , 7 ,3.5", "", &
      "1.5", "2.5 7 3.5", "1.5,2.5,7,", " 3.5", "", "1.5 2.5 7 3.5", "1.5 2.5 7 3.5 9", ""], [2, 7])
    character(24) :: lines(2)
    character(3) :: word
    integer :: i

    do i = 1, size(layouts, 2)
      call given([character(20) :: layouts(:merge(1, 2, layouts(2, i) == ""), i), "next"])
      read (unit, *) x, y, n, z(1)
      read (unit, "(a)") text
      call check("file "//layouts(1, i), holds([x, y, z(1)], [1.5, 2.5, 3.5]) .and. n == 7)
      call check("record after "//layouts(1, i), text == "next")
      call reset()
      lines = layouts(:, i)
      read (lines, *) x, y, n, z(1)
      call check("array "//layouts(1, i), holds([x, y, z(1)], [1.5, 2.5, 3.5]) .and. n == 7)
    end do
    call given(["1.5 / 2"])
    read (unit, *) x, y, n
    call check("slash", holds([x, y], [1.5, -1.0]) .and. n == -1)
    text = "1 2 3.25"
    read (text(:8), *) z
    call check("full internal unit", holds(z, [1.0, 2.0, 3.25]))
    write (text, *) z, 7, x, "end"
    call reset()
    read (text, *) z, n, x, word
    call check("mixed list", holds([z, x], [1.0, 2.0, 3.25, 1.5]) .and. n == 7 .and. word == "end")
  end subroutine lists

  subroutine fields()
    call given([character(12) :: " 1.5  25 7-3", "4.5", "5.5", " 1.0 2.", "6.0"])
    read (unit, "(2dt(4,1), i2, dt'F2.0')") x, y, n, z(1)
    call check("fields", holds([x, y, z(1)], [1.5, 2.5, -3.0]) .and. n == 7)
    read (unit, "(dt(8,1))") z(:2)
    call check("short records", holds(z(:2), [4.5, 5.5]))
    read (unit, "(dt(4,1))", advance="no") x
    read (unit, "(dt(3,1))", advance="no") y
    read (unit, "(dt(4,1))", advance="no", iostat=status) y
    call check("end of record", holds([x, y], [1.0, 2.0]) .and. status == iostat_eor)
    read (unit, "(dt(3,1))") x
    read (unit, "(dt(3,1))", iostat=status) x
    call check("end of file", holds([x], [6.0]) .and. status == iostat_end)
    call given(["1.5"])
    do n = 1, 3
      read (unit, "(dt(3,1))", end=1) x
    end do
1   call check("END=", n == 2)
    call given(["1.5"])
    read (unit, *) x
    read (unit, *, iostat=status) x
    call check("end of list", holds([x], [1.5]) .and. status == iostat_end)
  end subroutine fields

  subroutine namelists()
    character(60) :: lines(5)
    integer :: written

    x = fp16(1.5)
    z = fp16([1, 2, 3])
    lines = ""
    write (lines, nml=group, iostat=written)
    call given(["&group x=1.5, z=1 2,3 n=4 /"])
    if (index(compiler_version(), "GCC") > 0) then
      call check("namelist output is refused", any(index(lines, "X=*****") > 0))
      read (unit, nml=group, iostat=status)
      call check("namelist is refused", status /= 0)
      return
    end if
    call check("namelist output", written == 0 .and. any(index(lines, "Z= 1.0 2.0 3.0") > 0))
    read (unit, nml=group)
    call check("namelist", holds([x, z], [1.5, 1.0, 2.0, 3.0]) .and. n == 4)
    rewind (unit)
    write (unit, nml=group)
    rewind (unit)
    call reset()
    read (unit, nml=group)
    call check("namelist reads back", holds([x, z], [1.5, 1.0, 2.0, 3.0]) .and. n == 4)
    call given(["&group z=1, 2, n=4 x=2.5/"])
    read (unit, nml=group)
    call check("short namelist array", holds([x, z], [2.5, 1.0, 2.0, -1.0]) .and. n == 4)
  end subroutine namelists

  subroutine modes()
    call given(["1,5;2,5 3", "1 2,51 5 "])
    open (unit, decimal="comma", blank="zero", action="readwrite")
    read (unit, *) z
    call check("comma in a list", holds(z, [1.5, 2.5, 3.0]))
    read (unit, "(dt(5,1), dt(3,1))") x, y
    call check("comma and zeros in fields", holds([x, y], [102.5, 10.5]))
    rewind (unit)
    write (unit, "(dt, dt(5,1))") z(:2)
    rewind (unit)
    read (unit, "(a)") text
    call check("comma in output", text == " 1,5  2,5")
  end subroutine modes

  subroutine failures()
    call reset()
    write (text, "(dt'Q'(5,2))", iostat=status, iomsg=message) x
    call check("unknown letter", status > 0 .and. index(message, "DT takes") > 0)
    write (text, "(dt'F'(5,2,1))", iostat=status) x
    call check("too many numbers", status > 0)
    write (text, "(dt'F5.')", iostat=status) x
    call check("missing number", status > 0)
    text = "1.5"
    read (text, "(dt'Q'(5,2))", iostat=status) x
    call check("unknown letter in input", status > 0 .and. holds([x], [-1.0]))
    call given(["1.5x"])
    read (unit, *, iostat=status, iomsg=message) x
    call check("bad text", status > 0 .and. index(message, "'1.5x'") > 0 .and. holds([x], [-1.0]))
    call given(["x 2 3 4"])
    read (unit, *, iostat=status) z, n
    call check("items after bad text", status > 0 .and. holds(z(:1), [-1.0]) .and. n == -1)
    call reset()
    text = " 1.0 bad 3.0"
    read (text, "(3dt(4,1))", iostat=status) z
    call check("fields after bad text", status > 0 .and. holds(z(:2), [1.0, -1.0]))
  end subroutine failures

  !> Opens a file of these lines, and sets every variable to -1.
  subroutine given(lines)
    character(*), intent(in) :: lines(:)
    integer :: i
    open (newunit=unit, status="scratch", action="readwrite")
    write (unit, "(a)") (trim(lines(i)), i = 1, size(lines))
    rewind (unit)
    call reset()
  end subroutine given

  subroutine reset()
    x = fp16(-1)
    y = x
    z = x
    n = -1
  end subroutine reset

  logical function holds(found, expected)
    type(fp16), intent(in) :: found(:)
    real, intent(in) :: expected(:)
    holds = all(real(found) == expected)
  end function holds

  subroutine check(what, passed)
    character(*), intent(in) :: what
    logical, intent(in) :: passed
    if (.not. passed) print "(a)", what
  end subroutine check
end module io_statements
