\ sepopt: the level formulation, separating, m = 2.
\ Its optimum is a lower bound. It holds row weights, not a design.
\ node 0 is 'a'
\ node 1 is 'b'
\ node 2 is 'c'
\ node 3 is 'd'
Minimize
 cost: + 0 one + 5 h_0_1 + h_1_1 + 2 h_2_1 + 2 h_2_2 + 3 h_3_1
Subject To
 r0: + one = 1
 r1: + h_2_1 - h_2_2 >= 0
 r2: - h_2_1 - h_3_1 <= -1
 r3: - h_0_1 - h_1_1 - h_2_1 <= -2
 r4: + h_0_1 + h_1_1 + h_2_1 - h_2_2 <= 2
Binary
 one h_0_1 h_1_1 h_2_1 h_2_2 h_3_1
End
