!> Moves numbers of the type DT between text and bits, one line of standard input at a time.
module VALUES
  use, intrinsic :: iso_fortran_env, only: input_unit, int64
  use lpf_generic, only: DT, read(formatted), write(formatted), real
  implicit none (type, external)
  private
  public :: serve

contains

  subroutine serve(task)
    character(*), intent(in) :: task
    character(200) :: edit, native, text, expected
    type(DT) :: x, y(2)
    integer(int64) :: bits
    integer :: status, unit

    call get_command_argument(3, edit)
    call get_command_argument(4, native)
    open (newunit=unit, status="scratch", form="unformatted", action="readwrite")
    do
      read (input_unit, "(a)", iostat=status) text
      if (status /= 0) exit
      if (task /= "read") then
        read (text, *) bits
        x%value = int(bits, kind(x%value))
      end if
      select case (task)
      case ("read")
        x%value = 1
        if (edit == "*") then
          read (text, *, iostat=status) x
        else
          read (text, edit, iostat=status) x
        end if
        print "(i0, 1x, i0)", x%value, status
      case ("list")
        write (text(:40), *) x, x
        read (text(:32), *) y(1)
        print "(i0, a)", y(1)%value, trim(text(:40))
      case ("edit")
        write (text, edit) x
        write (expected, native) real(x)
        print "(3a)", trim(text), "|", trim(expected)
      case default
        rewind (unit)
        write (unit) x, [x, x]
        rewind (unit)
        read (unit) x%value, y
        print "(3(1x, i0))", x%value, y%value
      end select
    end do
  end subroutine serve
end module VALUES
