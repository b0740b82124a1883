\ sepopt: the least cost left out of an independent set.
\ node 0 is 'a'
\ node 1 is 'b'
\ node 2 is 'c'
\ node 3 is 'd'
Minimize
 cost: + 0 one + 5 out_0 + out_1 + 2 out_2 + 3 out_3
Subject To
 r0: + one = 1
 r1: + out_2 + out_3 >= 1
 r2: + out_0 + out_1 + out_2 >= 2
Binary
 one out_0 out_1 out_2 out_3
End
