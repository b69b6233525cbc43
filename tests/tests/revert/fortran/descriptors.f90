! Every number here is exact in bf16, so its text must not change with the kind.
module layouts
  use lpf_bf16
  implicit none
  character(*), parameter :: cell = 'dt"ES"(12,3)', row = '(a, 2' // cell // ')'
  type :: point
    integer :: id
  contains
    procedure :: show_point
    generic :: write(formatted) => show_point
  end type point
contains
  subroutine show_point(p, unit, iotype, v_list, iostat, iomsg)
    class(point), intent(in) :: p
    integer, intent(in) :: unit, v_list(:)
    character(*), intent(in) :: iotype
    integer, intent(out) :: iostat
    character(*), intent(inout) :: iomsg
    write (unit, '(a6, 2i3)', iostat=iostat, iomsg=iomsg) iotype, size(v_list), p%id
  end subroutine show_point

  subroutine show(form, x)
    character(*), intent(in) :: form
    type(bf16), intent(in) :: x
    write (*, form) x
  end subroutine show

  function of_width(width) result(form)
    integer, intent(in) :: width
    character(30) :: form
    write (form, '("(dt""E""(", i0, ",", i0, "))")') width, width - 8
  end function of_width
end module layouts

program descriptors
  use lpf_bf16
  use layouts
  implicit none
  type(bf16) :: x, v(3)
  type(point) :: p
  character(40) :: form, text
  character(12), parameter :: choices(2) = ['(dt(8,2))   ', '(dt"G"(9,2))']
  integer :: i

  x = 1.375
  v = [0.5, -24.0, 0.09375]
  p%id = 7
  print '(dt(3), 1x, dt(9,4), DT"E"(12,4), dt"f"(6,3))', x, x, x, x
  print '(dt''EN''(14,3,1), dt"D11.3", dt"g12.4e3", dt"F8.0", 1x, dt"F0.2")', x, x, x, x, x
  print "(dt""E"", dt'ES'(2), 1x, dt'F', dt'G')", x, x, x, x
  print '("dt(1,2) is text:", 2(i2, dt (7, 3)))', (i, v(i), i = 1, 3)
  print row, 'row', v(1:2)
  print '(dt(8,3), dt(4,1), dt(8,2))', x, p, x
  write (*, 10) v
10 format (3DT"E"(11, 3))
  call show('(1x, dt(10,5))', x)
  call show(of_width(13), x)
  write (form, '(a, i0, a)') '(', size(v), 'dt(9,3))'
  write (*, form) v
  form = '(dt(5,2))'
  write (*, form) p
  form = '(a, '
  form = trim(form) // 'dt(6,1))'
  write (*, form) 'grown', x
  do i = 1, 2
    write (*, choices(i)) x
  end do

  text = '  1250-0.375'
  read (text, '(2dt(6,3))') v(1:2)
  text = '2.5 48'
  read (text, '(2dt)') x, v(3)
  print '(4dt(9,4))', v, x
end program descriptors
