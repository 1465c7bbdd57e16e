-- One commit. Nothing is written until every key has passed its check.
--
-- KEYS: the writer's receipt, the store's format, and then each changed key.
-- ARGV: the five named below, the format, and then four for each changed key.
-- Returns the place of a key that conflicts, or 0, and the stamps of others that were replaced.
local writer, number, receipt_seconds, channel, message, format = unpack(ARGV, 1, 6)
local count = #KEYS - 2
local function change(index)
  -- The kind is P to put or R to remove, and then what it expects: Anything, Nothing or a Value.
  -- `replaced` is the last stamp of another writer that this one replaced.
  return KEYS[index + 2], unpack(ARGV, index * 4 + 3, index * 4 + 6)
end

local last = tonumber(redis.call('GET', KEYS[1]) or '0')
if last == tonumber(number) then
  return {0, {}}
elseif math.abs(last) >= tonumber(number) then
  return redis.error_reply('ERR the commit arrived after it was given up')
end

local removals, stamps = {}, {}
for index = 1, count do
  local key, kind, value, expected, replaced = change(index)
  local exists = redis.call('HEXISTS', key, 'value') == 1
  if exists and kind:sub(2) ~= 'A' then
    local held, stamp = unpack(redis.call('HMGET', key, 'value', 'writer'))
    -- A server that restarts from a snapshot shows older values. Those that this writer wrote, or
    -- had already replaced, are no conflict.
    if stamp and stamp:sub(1, #writer) == writer then
      if kind:sub(2) == 'N' and not (kind == 'PN' and held == value) then
        return {index, {}}
      end
    elseif kind:sub(2) == 'V' and held == expected then
      stamps[#stamps + 1] = {index, stamp or ''}
    elseif replaced == '' or stamp ~= replaced then
      return {index, {}}
    end
  end
  if exists and kind:sub(1, 1) == 'R' then
    removals[#removals + 1] = key
  end
end

-- A full server judges a script by its first write, and takes a DEL. So it refuses a commit whole,
-- and never one that removes something.
for _, key in ipairs(removals) do
  redis.call('DEL', key)
end
local stamp = writer .. '-' .. number
for index = 1, count do
  local key, kind, value = change(index)
  if kind:sub(1, 1) == 'P' then
    redis.call('HSET', key, 'value', value, 'writer', stamp)
  end
end
redis.call('DEL', KEYS[1])
redis.call('SET', KEYS[1], number, 'EX', receipt_seconds)
if format ~= '' and redis.call('EXISTS', KEYS[2]) == 0 then
  redis.call('HSET', KEYS[2], 'value', format, 'writer', stamp)
end
-- A user who may not publish can still store.
redis.pcall('PUBLISH', channel, message)
return {0, stamps}
