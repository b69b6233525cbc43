! Breaks the rule that its argument names.
program array_misuse
  use lpf_bf16, only: bf16, real, sum, maxloc, matmul, dot_product
  implicit none (type, external)
  type(bf16) :: a(2, 3)
  character(16) :: rule
  a = bf16(1)
  call get_command_argument(1, rule)
  if (rule == "dim") print *, real(sum(a, 3))
  if (rule == "mask") print *, maxloc(a, reshape(real(a) > 0, [3, 2]))
  if (rule == "matmul") print *, real(matmul(a, a))
  if (rule == "dot_product") print *, real(dot_product(a(1, :), a(:, 1)))
end program array_misuse
