# Writes the letters of a text to the output port, and then waits for ever.
    lui  x3, 0x40000
    addi x1, x0, text
next:
    lbu  x2, 0(x1)
    beq  x2, x0, done
    sw   x2, 0(x3)
    addi x1, x1, 1
    jal  x0, next
done:
    jal  x0, done
text:
    string Life
    bytes 0
