namespace Shuttle.Grains.Jobs;

/// <summary>
/// The steps of <see cref="JobStore"/> that must be atomic. A full Redis lets a script go on once it has removed something, so
/// those that end or delete jobs, or report a silo, remove first.
/// </summary>
internal static class StoreScripts
{
    /// <summary>
    /// KEYS: records, active jobs, chunks, journal. ARGV: id, the record expected, the new record or '' to delete, whether it is
    /// finished, whether its journal is kept.
    /// </summary>
    public const string Swap = """
        if redis.call('HGET', KEYS[1], ARGV[1]) ~= ARGV[2] then return 0 end
        redis.call('HDEL', KEYS[1], ARGV[1])
        if ARGV[3] == '' then redis.call('UNLINK', KEYS[3]) else redis.call('HSET', KEYS[1], ARGV[1], ARGV[3]) end
        redis.call(ARGV[4] == '1' and 'SREM' or 'SADD', KEYS[2], ARGV[1])
        if ARGV[5] ~= '1' then redis.call('UNLINK', KEYS[4]) end
        return 1
        """;

    /// <summary>
    /// KEYS: records, upload. ARGV: id, field, value, the share of memory to stay under. An upload that is never submitted
    /// expires, and one that does not fit is dropped whole.
    /// </summary>
    public const string Upload = Memory + """
        if redis.call('HEXISTS', KEYS[1], ARGV[1]) == 1 then return end
        if not under(ARGV[4]) then redis.call('UNLINK', KEYS[2]) return redis.error_reply(full) end
        redis.call('HSET', KEYS[2], ARGV[2], ARGV[3])
        redis.call('EXPIRE', KEYS[2], 3600)
        """;

    /// <summary>
    /// KEYS: records, upload, chunks, active jobs. ARGV: id, record, the input's fields less their number, how many there are.
    /// Gives the record that is stored, if any.
    /// </summary>
    public const string Create = """
        local stored = redis.call('HGET', KEYS[1], ARGV[1])
        if stored then redis.call('UNLINK', KEYS[2]) return stored end
        for index = 0, ARGV[4] - 1 do
          if redis.call('HEXISTS', KEYS[2], ARGV[3] .. index) == 0 then return false end
        end
        redis.call('RENAME', KEYS[2], KEYS[3])
        redis.call('PERSIST', KEYS[3])
        redis.call('HSET', KEYS[1], ARGV[1], ARGV[2])
        redis.call('SADD', KEYS[4], ARGV[1])
        return ARGV[2]
        """;

    /// <summary>After <see cref="SameJob"/>'s: ARGV: field.</summary>
    public const string Read = SameJob + "return redis.call('HGET', KEYS[2], ARGV[3])";

    /// <summary>After <see cref="SameJob"/>'s: KEYS: active jobs. ARGV: the share to stay under, fields and values.</summary>
    public const string PutWhileActive = Memory + SameJob + """
        if redis.call('SISMEMBER', KEYS[3], ARGV[1]) == 0 then return end
        if not under(ARGV[3]) then return redis.error_reply(full) end
        redis.call('HSET', KEYS[2], unpack(ARGV, 4))
        """;

    /// <summary>After <see cref="SameJob"/>'s: ARGV: the last epoch to drop.</summary>
    public const string DropEpochs = SameJob + """
        for _, chunk in ipairs(redis.call('HKEYS', KEYS[2])) do
          local kind, epoch = string.match(chunk, '^(%a+):(%d+):')
          if (kind == 'result' or kind == 'tables') and tonumber(epoch) <= tonumber(ARGV[3]) then
            redis.call('HDEL', KEYS[2], chunk)
          end
        end
        """;

    /// <summary>KEYS: turns. ARGV: account. Turns are forgotten after a week in which no job has started.</summary>
    public const string NoteTurn = """
        local now = redis.call('TIME')
        redis.call('HSET', KEYS[1], ARGV[1], now[1] .. string.format('%06d', now[2]))
        redis.call('EXPIRE', KEYS[1], 604800)
        """;

    /// <summary>KEYS: silos. ARGV: address, report.</summary>
    public const string Report = "redis.call('HDEL', KEYS[1], ARGV[1]) redis.call('HSET', KEYS[1], ARGV[1], ARGV[2])";

    /// <summary>Gives the bytes used, the most that may be or 0, and the policy at that limit.</summary>
    public const string Usage = Memory + "return {memory()}";

    private const string Memory = """
        local full = 'OOM the rest of the memory is kept for running jobs and membership'
        local function memory()
          local info = redis.call('INFO', 'memory')
          local function field(name) return string.match(info, '\n' .. name .. ':([%w-]+)') or 0 end
          local used = field('used_memory') - field('mem_not_counted_for_evict')
          return used, tonumber(field('maxmemory')), field('maxmemory_policy')
        end
        local function under(share)
          local used, most = memory()
          return most == 0 or used < share * most
        end

        """;

    // KEYS: records, chunks or journal. ARGV: id, the time of submission as the record writes it. That tells a job from a later
    // one, perhaps another user's, that was given the id of a deleted one.
    private const string SameJob = """
        if not string.find(redis.call('HGET', KEYS[1], ARGV[1]) or '', '"Submitted":' .. ARGV[2], 1, true) then return false end

        """;
}
