-- CRC-32 by table. Lua's bit operations are 32 bits wide, so a word is kept as two halves.
local ROUNDS = 2400
local HALVES = 32768
local band, bxor, rshift = bit.band, bit.bxor, bit.rshift

local crcs, data, seed = {}, {}, 0
for i = 0, 255 do
  local w = i
  for _ = 1, 8 do
    w = band(w, 1) == 1 and bxor(rshift(w, 1), 0xEDB88320) or rshift(w, 1)
  end
  crcs[i] = w
end
for i = 1, HALVES do
  seed = (seed * 4093 + 12345) % 67108859
  data[i] = band(seed, 0xFFFFFF)
end

local crc = -1
for _ = 1, ROUNDS do
  for i = 1, HALVES do
    local w = data[i]
    for k = 16, 0, -8 do crc = bxor(crcs[band(bxor(crc, rshift(w, k)), 0xFF)], rshift(crc, 8)) end
  end
end
print(bit.bnot(crc) % 2 ^ 32)
