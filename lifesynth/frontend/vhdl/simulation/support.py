"""The VHDL package through which lifesynth sets and sees the objects of a running design.

Each scalar of a port, a register or a memory has a *slot*, which holds its position as an integer.
The package reads commands from one file of integers, and writes what they show to another.
"""

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

COMMANDS, RESULTS = "lifesynth_commands", "lifesynth_results"
PACKAGE = "work.lifesynth"


class Command(IntEnum):
    SET = 0  # a count, and then each slot with its value
    PRESET = 1  # likewise, and the design is held still if this changes anything
    SHOW = 2  # a count, and then the slots to write to the results
    LOAD = 3  # the objects take the values of a range of slots
    SAVE = 4  # a range of slots takes the values of the objects
    RESTORE = 5  # a design that is held loads a range of slots, settles, and is let go
    DRIVE = 6  # the input ports take their slots, and the design settles
    SAMPLE = 7  # the slots take the output ports


class Slots(NamedTuple):
    """The slots of one object."""

    path: str
    first: int
    size: int
    stride: int  # those of one element of a memory


_TEXT = """
package lifesynth is
  signal phase : boolean; -- changes when the design's processes are to load or save
  impure function object_at(path : string) return integer;
  impure function is_served(object : integer) return boolean;
  impure function is_element_served(object : integer) return boolean;
  impure function is_loading return boolean;
  impure function runs(is_woken : boolean) return boolean;
  procedure seek(slot : integer);
  procedure rewind(object : integer);
  impure function get return integer;
  procedure put(value : integer);
  procedure note(value : integer);
  procedure note(text : string);
  procedure obey(signal waking : inout boolean; drives, samples : out boolean);
  procedure settle;
end;

package body lifesynth is
  type integers is array (natural range <>) of integer;
  type integers_access is access integers;
  type integer_file is file of integer;
  file commands : integer_file open read_mode is "{commands}";
  file results : integer_file open write_mode is "{results}";

  impure function word return integer is
    variable value : integer;
  begin
    read(commands, value);
    return value;
  end;

  impure function table return integers_access is
    constant size : integer := word;
    variable values : integers_access := new integers(0 to size - 1);
  begin
    for place in values'range loop values(place) := word; end loop;
    return values;
  end;

  shared variable firsts : integers_access := table;
  shared variable sizes : integers_access := table;
  shared variable strides : integers_access := table;
  shared variable slots : integers_access := table;
  shared variable cursor, first, stop : integer := 0;
  shared variable loading, is_live, is_rerun : boolean := false;

  impure function object_at(path : string) return integer is
  begin
    {objects}
    return -1;
  end;

  impure function is_served(object : integer) return boolean is
  begin
    return object >= 0 and firsts(object) < stop and firsts(object) + sizes(object) > first;
  end;

  impure function is_element_served(object : integer) return boolean is
  begin
    if cursor < stop and cursor + strides(object) > first then return true; end if;
    cursor := cursor + strides(object);
    return false;
  end;

  impure function is_loading return boolean is begin return loading; end;

  impure function runs(is_woken : boolean) return boolean is
  begin
    return is_rerun or (is_live and not is_woken);
  end;

  procedure seek(slot : integer) is begin cursor := slot; end;
  procedure rewind(object : integer) is begin cursor := firsts(object); end;

  impure function get return integer is
  begin
    cursor := cursor + 1;
    return slots(cursor - 1);
  end;

  procedure put(value : integer) is
  begin
    slots(cursor) := value;
    cursor := cursor + 1;
  end;

  procedure note(value : integer) is begin write(results, value); end;

  procedure note(text : string) is
  begin
    note(text'length);
    for place in text'range loop note(character'pos(text(place))); end loop;
  end;

  -- This outlasts any likely delay in the design.
  procedure settle is begin wait for 1 ms; end;

  procedure obey(signal waking : inout boolean; drives, samples : out boolean) is
    variable command, count, slot, value : integer;

    -- A process that is run again finds no clock edge, but updates what it does not store.
    procedure serve(loads, reruns : boolean) is
    begin
      loading := loads;
      is_rerun := reruns;
      waking <= not waking;
      wait for 0 ns;
      wait for 0 ns;
      is_rerun := false;
      if loads then settle; end if;
    end;
  begin
    drives := false;
    samples := false;
    if endfile(commands) then wait; end if;
    command := word;
    case command is
      when {SET} | {PRESET} =>
        count := word;
        for each in 1 to count loop
          slot := word;
          value := word;
          if command = {PRESET} and slots(slot) /= value then is_live := false; end if;
          slots(slot) := value;
        end loop;
      when {SHOW} =>
        count := word;
        for each in 1 to count loop note(slots(word)); end loop;
      when {LOAD} | {SAVE} =>
        first := word;
        stop := word;
        serve(command = {LOAD}, false);
      when {RESTORE} =>
        first := word;
        stop := word;
        if not is_live then
          for pass in 0 to 3 loop serve(true, pass > 0); end loop;
          is_live := true;
        end if;
      when others =>
        drives := command = {DRIVE};
        samples := command = {SAMPLE};
    end case;
  end;
end;
"""


def support_package(paths: Sequence[str] = ()) -> str:
    """The package, for objects with these paths."""
    quoted = (path.replace('"', '""') for path in paths)
    tests = (f'if path = "{path}" then return {n}; end if;' for n, path in enumerate(quoted))
    numbers = {command.name: command.value for command in Command}
    return _TEXT.format(objects="\n".join(tests), commands=COMMANDS, results=RESULTS, **numbers)


def command_header(objects: Sequence[Slots], values: Sequence[int]) -> list[int]:
    """The start of the commands: the objects' slots, and what all slots hold at first."""
    tables = [x.first for x in objects], [x.size for x in objects], [x.stride for x in objects]
    return [word for table in (*tables, values) for word in (len(table), *table)]
