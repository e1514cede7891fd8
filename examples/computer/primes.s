# Writes the primes below 16 to the output port, by the sieve of Eratosthenes.
    lui  x3, 0x40000
    addi x4, x0, 16
    addi x1, x0, 1
next:
    addi x1, x1, 1
done:
    beq  x1, x4, done
    lbu  x2, 256(x1)    # the sieve is at address 256
    bne  x2, x0, next
    sw   x1, 0(x3)
    add  x2, x1, x0
strike:
    sb   x1, 256(x2)
    add  x2, x2, x1
    blt  x2, x4, strike
    jal  x0, next
