-- Part of the script that starts with broker.lua: the expiring values. Each space of values is bounded in number, and
-- its large values also in their total size.
local LARGE_VALUE = 1024

local function keep_at_least(key, ttl)
  if redis.call('PTTL', key) < tonumber(ttl) then
    redis.call('PEXPIRE', key, ttl)
  end
end

-- Records a large value's size, or with 0 forgets it. The sum of the sizes is kept under the empty name.
local function set_value_size(space, key, bytes)
  local sizes = prefix .. 'value-sizes:' .. space
  local before = redis.call('HGET', sizes, key)
  if bytes > 0 then
    redis.call('HSET', sizes, key, digits(bytes))
  elseif before then
    redis.call('HDEL', sizes, key)
    redis.call('ZREM', prefix .. 'large-values:' .. space, key)
  else
    return
  end
  redis.call('HINCRBY', sizes, '', digits(bytes - (before or 0)))
end

local function has_room_for_large(space, key, bytes, ttl, max_bytes)
  local sizes = prefix .. 'value-sizes:' .. space
  -- This is the call's first write, so a full Redis refuses the large value here.
  redis.call('HSETNX', sizes, '', 0)
  keep_at_least(sizes, ttl)
  for _, expired in ipairs(remove_expired(prefix .. 'large-values:' .. space)) do
    set_value_size(space, expired, 0)
  end
  local total, before = unpack(redis.call('HMGET', sizes, '', key))
  return (total or 0) - (before or 0) + bytes <= tonumber(max_bytes)
end

-- Stores a value, or returns { 'full' }. Even a full Redis takes small values, because revocations are among them;
-- their number bounds the memory that they take.
function operations.put(space, key, value, ttl, max_bytes)
  local is_large = #value > LARGE_VALUE
  if is_large and not has_room_for_large(space, key, #value, ttl, max_bytes) then
    return { 'full' }
  end
  write_even_if_full()
  local index = prefix .. 'values:' .. space
  remove_expired(index)
  if not redis.call('ZSCORE', index, key) and redis.call('ZCARD', index) >= max_values then
    return { 'full' }
  end
  redis.call('SET', prefix .. 'value:' .. space .. ':' .. key, value, 'PX', ttl)
  set_value_size(space, key, is_large and #value or 0)
  for _, each in ipairs({ index, is_large and prefix .. 'large-values:' .. space or nil }) do
    redis.call('ZADD', each, digits(now + ttl), key)
    keep_at_least(each, ttl)
  end
end

function operations.get(space, key)
  local value = redis.call('GET', prefix .. 'value:' .. space .. ':' .. key)
  return value and { value }
end

function operations.take(space, key)
  local reply = operations.get(space, key)
  redis.call('DEL', prefix .. 'value:' .. space .. ':' .. key)
  redis.call('ZREM', prefix .. 'values:' .. space, key)
  set_value_size(space, key, 0)
  return reply
end

-- Stores the holder as the value, or with a ttl of 0 removes it. The reply is empty unless the claim has failed.
function operations.claim(space, key, holder, ttl)
  local present = operations.get(space, key)
  if present and present[1] ~= holder then
    return { 'taken' }
  end
  if ttl == '0' then
    operations.take(space, key)
    return
  end
  return operations.put(space, key, holder, ttl, math.huge)
end
