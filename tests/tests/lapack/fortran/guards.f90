! guards CASE N: prints what LAPACK has stored in a real, unless LAPACK stops.
program guards
  use lpf_bf16, only: bf16, assignment(=), int, lpf_size
  use lpf_fp16, only: fp16, assignment(=), int
  use lpf_lapack_bf16, only: gebal, geqrf, geqr
  use lpf_lapack_fp16, only: geqrf
  implicit none (type, external)
  type(bf16), allocatable :: a(:, :), scales(:)
  type(fp16), allocatable :: row(:), work(:)
  type(bf16) :: answer(5), spare(1)
  type(fp16) :: tau(1), query(1)
  character(16) :: name, text
  integer :: n, low, high, info, i

  call get_command_argument(1, name)
  call get_command_argument(2, text)
  read (text, *) n
  allocate (a(min(n, 300), min(n, 300)), scales(n), row(n), work(32*n))
  a = 1
  row = 1
  select case (name)
  case ("query")
    call geqrf(1, n, a, 1, spare, answer, -1, info)
    print "(i0)", int(answer(1))
  case ("large-query")
    call geqrf(1, n, row, 1, tau, query, -1, info)
    print "(i0)", int(query(1))
  case ("report")
    call geqrf(1, n, row, 1, tau, work, size(work), info)
    print "(i0)", int(work(1))
  case ("permutation")
    ! The last row isolates an eigenvalue, so its index is stored.
    a(n, :n - 1) = 0
    call gebal("P", n, a, n, low, high, scales, info)
    print "(i0)", int(scales(n))
  case ("block")
    call geqr(n, 1, a, n, answer, -1, spare, -1, info)
    print "(i0)", int(answer(2))
  case default
    print "(i0)", (lpf_size(i, bf16(0), .true., "GUARDS"), i=0, n)
  end select
end program guards
