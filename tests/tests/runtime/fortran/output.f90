!> Each form of the DT descriptor, and list-directed output.
program output
  use, intrinsic :: iso_fortran_env, only: int16
  use lpf_fp16, only: fp16, write(formatted), operator(/=), isnan
  implicit none (type, external)
  character(100) :: text, message
  type(fp16) :: x
  real :: first, second
  integer :: i, status

  x = fp16(-12.5)
  write (text, "(dt(2), '|', dt(8,1), '|', dt'f'(7,2), '|', dt'E'(11,3))") x, x, x, x
  if (text /= "-12.50|   -12.5| -12.50| -0.125E+02") error stop trim(text)
  write (text, "(dt'ES'(11,2,3), '|', dt'EN'(11,2), '|', dt'G'(11,3), '|', dt)") x, x, x, x
  if (text /= " -1.25E+001| -12.50E+00|  -12.5    |  -12.500") error stop trim(text)

  write (text, "(dt'Q'(5,2))", iostat=status, iomsg=message) x
  if (status == 0 .or. index(message, "DT takes") == 0) error stop "unknown descriptor"

  do i = -32768, 32767, 3
    x%value = int(i, int16)
    if (isnan(x)) cycle
    write (text, *) x, x
    read (text, *) first, second
    if (fp16(first) /= x .or. fp16(second) /= x) error stop trim(text)
  end do
  print "(a)", "ok"
end program output
