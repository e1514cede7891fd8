-- A state machine that finds a pattern in a stream of bits. Matches may overlap.
library ieee;
use ieee.std_logic_1164.all;

entity detector is
  generic (pattern : std_logic_vector(2 downto 0) := "101");
  port (
    clk, data : in std_logic;
    found     : out std_logic
  );
end entity;

architecture rtl of detector is
  type progress is (none, one_bit, two_bits);
  signal seen    : progress;
  signal history : std_logic_vector(1 downto 0) := "00";
begin
  process (clk)
  begin
    if rising_edge(clk) then
      history <= history(0) & data;
      case seen is
        when none   => seen <= one_bit;
        when others => seen <= two_bits;
      end case;
    end if;
  end process;

  found <= '1' when seen = two_bits and history & data = pattern else '0';
end architecture;
