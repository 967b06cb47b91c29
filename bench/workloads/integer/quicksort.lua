-- Quicksort of pseudo-random numbers. Prints a checksum of the order.
local ROUNDS = 80
local N = 100000

local function quicksort(a, low, high)
  local i, j, pivot = low, high, a[math.floor((low + high) / 2)]
  while i <= j do
    while a[i] < pivot do i = i + 1 end
    while a[j] > pivot do j = j - 1 end
    if i <= j then
      a[i], a[j] = a[j], a[i]
      i, j = i + 1, j - 1
    end
  end
  if low < j then quicksort(a, low, j) end
  if i < high then quicksort(a, i, high) end
end

local numbers, seed, check = {}, 0, 0
for _ = 1, ROUNDS do
  for i = 1, N do
    seed = (seed * 4093 + 12345) % 67108859
    numbers[i] = seed
  end
  quicksort(numbers, 1, N)
  for i = 1, N do check = (check * 31 + numbers[i]) % 1000000007 end
end
print(check)
