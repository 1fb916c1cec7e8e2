-- A database of format 0001, holding a simulated EXP#02. Never edit it: every later version must open it.
BEGIN TRANSACTION;
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('0001');
CREATE TABLE bath (
	id INTEGER NOT NULL, 
	at DOUBLE NOT NULL, 
	run_id INTEGER, 
	"temperature_C" DOUBLE, 
	"jacket_C" DOUBLE, 
	raw VARCHAR, 
	note VARCHAR, 
	PRIMARY KEY (id), 
	FOREIGN KEY(run_id) REFERENCES runs (id)
);
INSERT INTO "bath" VALUES(1,1.7977347740836484432e+09,NULL,23.3106,NULL,'+23.3106',NULL);
CREATE TABLE dial_settings (
	id INTEGER NOT NULL, 
	ohms DOUBLE NOT NULL, 
	configured_ohms DOUBLE NOT NULL, 
	PRIMARY KEY (id)
);
CREATE TABLE events (
	id INTEGER NOT NULL, 
	at DOUBLE NOT NULL, 
	run_id INTEGER, 
	who VARCHAR NOT NULL, 
	action VARCHAR NOT NULL, 
	detail VARCHAR NOT NULL, 
	PRIMARY KEY (id), 
	FOREIGN KEY(run_id) REFERENCES runs (id)
);
INSERT INTO "events" VALUES(1,1.79773477425610828401e+09,1,'operator','start','benzoic acid, NBS 39i');
INSERT INTO "events" VALUES(2,1.79773477427273797989e+09,1,'daemon','initial','');
INSERT INTO "events" VALUES(3,1.79773477453863573076e+09,1,'daemon','firing','at 440.0 s');
INSERT INTO "events" VALUES(4,1.79773477454953312876e+09,1,'daemon','main','');
INSERT INTO "events" VALUES(5,1.79773477484783959388e+09,1,'daemon','final','');
INSERT INTO "events" VALUES(6,1.79773477517885375016e+09,1,'daemon','reducing','');
INSERT INTO "events" VALUES(7,1.79773477520050668711e+09,1,'daemon','finished','');
INSERT INTO "events" VALUES(8,1.79773477522495245934e+09,1,'operator','amend','analysis.nitric_acid=0.0002352 mol');
INSERT INTO "events" VALUES(9,1.79773477523767328265e+09,1,'operator','series.add','first');
CREATE TABLE faults (
	id INTEGER NOT NULL, 
	at DOUBLE NOT NULL, 
	run_id INTEGER, 
	kind VARCHAR NOT NULL, 
	message VARCHAR NOT NULL, 
	acknowledged_at DOUBLE, 
	PRIMARY KEY (id), 
	FOREIGN KEY(run_id) REFERENCES runs (id)
);
CREATE TABLE readings (
	run_id INTEGER NOT NULL, 
	number INTEGER NOT NULL, 
	time_s DOUBLE NOT NULL, 
	"temperature_C" DOUBLE, 
	recorded_at DOUBLE, 
	ohms DOUBLE, 
	volts DOUBLE, 
	dial_ohms DOUBLE, 
	"jacket_C" DOUBLE, 
	period VARCHAR, 
	raw VARCHAR, 
	note VARCHAR, 
	PRIMARY KEY (run_id, number), 
	FOREIGN KEY(run_id) REFERENCES runs (id)
);
INSERT INTO "readings" VALUES(1,1,10.000552,22.9301,1.79773477428079485893e+09,NULL,NULL,NULL,NULL,'initial','+22.9301',NULL);
INSERT INTO "readings" VALUES(1,2,20.000258,22.9311,1.79773477428693389894e+09,NULL,NULL,NULL,NULL,'initial','+22.9311',NULL);
INSERT INTO "readings" VALUES(1,3,30.000561,22.932,1.79773477429239153862e+09,NULL,NULL,NULL,NULL,'initial','+22.9320',NULL);
INSERT INTO "readings" VALUES(1,4,40.000167,22.933,1.79773477429984545705e+09,NULL,NULL,NULL,NULL,'initial','+22.9330',NULL);
INSERT INTO "readings" VALUES(1,5,50.000181,22.9341,1.79773477430496454246e+09,NULL,NULL,NULL,NULL,'initial','+22.9341',NULL);
INSERT INTO "readings" VALUES(1,6,60.000218,22.9351,1.7977347743099415302e+09,NULL,NULL,NULL,NULL,'initial','+22.9351',NULL);
INSERT INTO "readings" VALUES(1,7,70.000216,22.9361,1.79773477431507134431e+09,NULL,NULL,NULL,NULL,'initial','+22.9361',NULL);
INSERT INTO "readings" VALUES(1,8,80.000301,22.9371,1.79773477432053160668e+09,NULL,NULL,NULL,NULL,'initial','+22.9371',NULL);
INSERT INTO "readings" VALUES(1,9,90.000166,22.9381,1.79773477432616424556e+09,NULL,NULL,NULL,NULL,'initial','+22.9381',NULL);
INSERT INTO "readings" VALUES(1,10,100.000184,22.9391,1.79773477433191370962e+09,NULL,NULL,NULL,NULL,'initial','+22.9391',NULL);
INSERT INTO "readings" VALUES(1,11,110.00018,22.94,1.79773477433742070192e+09,NULL,NULL,NULL,NULL,'initial','+22.9400',NULL);
INSERT INTO "readings" VALUES(1,12,120.000179,22.9411,1.7977347743423504829e+09,NULL,NULL,NULL,NULL,'initial','+22.9411',NULL);
INSERT INTO "readings" VALUES(1,13,130.00027,22.9421,1.797734774351174593e+09,NULL,NULL,NULL,NULL,'initial','+22.9421',NULL);
INSERT INTO "readings" VALUES(1,14,140.000162,22.943,1.79773477435639166834e+09,NULL,NULL,NULL,NULL,'initial','+22.9430',NULL);
INSERT INTO "readings" VALUES(1,15,150.000196,22.944,1.7977347743620531559e+09,NULL,NULL,NULL,NULL,'initial','+22.9440',NULL);
INSERT INTO "readings" VALUES(1,16,160.000221,22.945,1.797734774367262125e+09,NULL,NULL,NULL,NULL,'initial','+22.9450',NULL);
INSERT INTO "readings" VALUES(1,17,170.000174,22.946,1.79773477437244606023e+09,NULL,NULL,NULL,NULL,'initial','+22.9460',NULL);
INSERT INTO "readings" VALUES(1,18,1.80000196999999985793e+02,22.947,1.79773477437711358068e+09,NULL,NULL,NULL,NULL,'initial','+22.9470',NULL);
INSERT INTO "readings" VALUES(1,19,190.000196,22.9479,1.79773477438215756414e+09,NULL,NULL,NULL,NULL,'initial','+22.9479',NULL);
INSERT INTO "readings" VALUES(1,20,200.000186,22.9489,1.79773477438706827166e+09,NULL,NULL,NULL,NULL,'initial','+22.9489',NULL);
INSERT INTO "readings" VALUES(1,21,210.000629,22.9498,1.79773477439227175717e+09,NULL,NULL,NULL,NULL,'initial','+22.9498',NULL);
INSERT INTO "readings" VALUES(1,22,220.000166,22.9508,1.79773477439742755887e+09,NULL,NULL,NULL,NULL,'initial','+22.9508',NULL);
INSERT INTO "readings" VALUES(1,23,230.00016,22.9517,1.79773477440319824215e+09,NULL,NULL,NULL,NULL,'initial','+22.9517',NULL);
INSERT INTO "readings" VALUES(1,24,240.000186,22.9528,1.79773477440822291367e+09,NULL,NULL,NULL,NULL,'initial','+22.9528',NULL);
INSERT INTO "readings" VALUES(1,25,250.000174,22.9538,1.7977347744134438038e+09,NULL,NULL,NULL,NULL,'initial','+22.9538',NULL);
INSERT INTO "readings" VALUES(1,26,260.000246,22.9548,1.79773477441859626767e+09,NULL,NULL,NULL,NULL,'initial','+22.9548',NULL);
INSERT INTO "readings" VALUES(1,27,270.000355,22.9557,1.79773477442431378362e+09,NULL,NULL,NULL,NULL,'initial','+22.9557',NULL);
INSERT INTO "readings" VALUES(1,28,280.000293,22.9568,1.79773477443069744112e+09,NULL,NULL,NULL,NULL,'initial','+22.9568',NULL);
INSERT INTO "readings" VALUES(1,29,290.000312,22.9578,1.79773477443655753131e+09,NULL,NULL,NULL,NULL,'initial','+22.9578',NULL);
INSERT INTO "readings" VALUES(1,30,300.000345,22.9588,1.79773477444295072557e+09,NULL,NULL,NULL,NULL,'initial','+22.9588',NULL);
INSERT INTO "readings" VALUES(1,31,310.000297,22.9597,1.79773477444939470287e+09,NULL,NULL,NULL,NULL,'initial','+22.9597',NULL);
INSERT INTO "readings" VALUES(1,32,320.000317,22.9608,1.79773477445561814303e+09,NULL,NULL,NULL,NULL,'initial','+22.9608',NULL);
INSERT INTO "readings" VALUES(1,33,330.000305,22.9618,1.79773477446130228044e+09,NULL,NULL,NULL,NULL,'initial','+22.9618',NULL);
INSERT INTO "readings" VALUES(1,34,340.000255,22.9628,1.7977347744665443897e+09,NULL,NULL,NULL,NULL,'initial','+22.9628',NULL);
INSERT INTO "readings" VALUES(1,35,350.000282,22.9638,1.79773477447268891331e+09,NULL,NULL,NULL,NULL,'initial','+22.9638',NULL);
INSERT INTO "readings" VALUES(1,36,360.000242,22.9648,1.79773477447833704943e+09,NULL,NULL,NULL,NULL,'initial','+22.9648',NULL);
INSERT INTO "readings" VALUES(1,37,370.000274,22.9657,1.79773477448455214506e+09,NULL,NULL,NULL,NULL,'initial','+22.9657',NULL);
INSERT INTO "readings" VALUES(1,38,380.000281,22.9667,1.79773477449112868307e+09,NULL,NULL,NULL,NULL,'initial','+22.9667',NULL);
INSERT INTO "readings" VALUES(1,39,390.000228,22.9677,1.7977347744964110851e+09,NULL,NULL,NULL,NULL,'initial','+22.9677',NULL);
INSERT INTO "readings" VALUES(1,40,400.000275,22.9687,1.79773477450190401075e+09,NULL,NULL,NULL,NULL,'initial','+22.9687',NULL);
INSERT INTO "readings" VALUES(1,41,410.000263,22.9697,1.79773477450818848608e+09,NULL,NULL,NULL,NULL,'initial','+22.9697',NULL);
INSERT INTO "readings" VALUES(1,42,420.000365,22.9707,1.79773477451478147504e+09,NULL,NULL,NULL,NULL,'initial','+22.9707',NULL);
INSERT INTO "readings" VALUES(1,43,430.000279,22.9716,1.79773477452157282832e+09,NULL,NULL,NULL,NULL,'initial','+22.9716',NULL);
INSERT INTO "readings" VALUES(1,44,440.000504,22.9726,1.7977347745285961628e+09,NULL,NULL,NULL,NULL,'initial','+22.9726',NULL);
INSERT INTO "readings" VALUES(1,45,450.000238,23.0068,1.79773477455521845814e+09,NULL,NULL,NULL,NULL,'main','+23.0068',NULL);
INSERT INTO "readings" VALUES(1,46,460.000278,23.3632,1.7977347745629088879e+09,NULL,NULL,NULL,NULL,'main','+23.3632',NULL);
INSERT INTO "readings" VALUES(1,47,470.000273,23.9692,1.79773477457011127472e+09,NULL,NULL,NULL,NULL,'main','+23.9692',NULL);
INSERT INTO "readings" VALUES(1,48,480.000244,24.3868,1.79773477457614874836e+09,NULL,NULL,NULL,NULL,'main','+24.3868',NULL);
INSERT INTO "readings" VALUES(1,49,490.000248,24.6783,1.79773477458192205424e+09,NULL,NULL,NULL,NULL,'main','+24.6783',NULL);
INSERT INTO "readings" VALUES(1,50,500.000493,24.8806,1.79773477458808112142e+09,NULL,NULL,NULL,NULL,'main','+24.8806',NULL);
INSERT INTO "readings" VALUES(1,51,510.000253,25.0246,1.79773477459421586986e+09,NULL,NULL,NULL,NULL,'main','+25.0246',NULL);
INSERT INTO "readings" VALUES(1,52,520.000288,25.1322,1.79773477460008502008e+09,NULL,NULL,NULL,NULL,'main','+25.1322',NULL);
INSERT INTO "readings" VALUES(1,53,530.000268,25.2129,1.79773477460570836063e+09,NULL,NULL,NULL,NULL,'main','+25.2129',NULL);
INSERT INTO "readings" VALUES(1,54,540.000252,25.2772,1.79773477461202192302e+09,NULL,NULL,NULL,NULL,'main','+25.2772',NULL);
INSERT INTO "readings" VALUES(1,55,550.000313,25.3269,1.79773477461810660365e+09,NULL,NULL,NULL,NULL,'main','+25.3269',NULL);
INSERT INTO "readings" VALUES(1,56,560.000279,25.3673,1.79773477462446045873e+09,NULL,NULL,NULL,NULL,'main','+25.3673',NULL);
INSERT INTO "readings" VALUES(1,57,570.00041,25.3996,1.79773477463105034825e+09,NULL,NULL,NULL,NULL,'main','+25.3996',NULL);
INSERT INTO "readings" VALUES(1,58,580.000323,25.4272,1.79773477463796329503e+09,NULL,NULL,NULL,NULL,'main','+25.4272',NULL);
INSERT INTO "readings" VALUES(1,59,590.000304,25.4488,1.79773477464481210713e+09,NULL,NULL,NULL,NULL,'main','+25.4488',NULL);
INSERT INTO "readings" VALUES(1,60,600.000301,25.4666,1.79773477465322518344e+09,NULL,NULL,NULL,NULL,'main','+25.4666',NULL);
INSERT INTO "readings" VALUES(1,61,610.001106,25.4816,1.79773477465991210933e+09,NULL,NULL,NULL,NULL,'main','+25.4816',NULL);
INSERT INTO "readings" VALUES(1,62,620.000225,25.4945,1.79773477466598987578e+09,NULL,NULL,NULL,NULL,'main','+25.4945',NULL);
INSERT INTO "readings" VALUES(1,63,630.000304,25.5054,1.79773477467229461667e+09,NULL,NULL,NULL,NULL,'main','+25.5054',NULL);
INSERT INTO "readings" VALUES(1,64,640.000305,25.514,1.79773477467866230009e+09,NULL,NULL,NULL,NULL,'main','+25.5140',NULL);
INSERT INTO "readings" VALUES(1,65,650.000259,25.5216,1.79773477468501687048e+09,NULL,NULL,NULL,NULL,'main','+25.5216',NULL);
INSERT INTO "readings" VALUES(1,66,660.000271,25.5283,1.79773477469146656989e+09,NULL,NULL,NULL,NULL,'main','+25.5283',NULL);
INSERT INTO "readings" VALUES(1,67,670.000326,25.5334,1.7977347746983494759e+09,NULL,NULL,NULL,NULL,'main','+25.5334',NULL);
INSERT INTO "readings" VALUES(1,68,680.00029,25.538,1.79773477470487332346e+09,NULL,NULL,NULL,NULL,'main','+25.5380',NULL);
INSERT INTO "readings" VALUES(1,69,690.000299,25.5417,1.79773477471163153646e+09,NULL,NULL,NULL,NULL,'main','+25.5417',NULL);
INSERT INTO "readings" VALUES(1,70,700.000304,25.5449,1.7977347747177140712e+09,NULL,NULL,NULL,NULL,'main','+25.5449',NULL);
INSERT INTO "readings" VALUES(1,71,710.000257,25.5476,1.79773477472396922115e+09,NULL,NULL,NULL,NULL,'main','+25.5476',NULL);
INSERT INTO "readings" VALUES(1,72,720.000399,25.5497,1.79773477473088240624e+09,NULL,NULL,NULL,NULL,'main','+25.5497',NULL);
INSERT INTO "readings" VALUES(1,73,730.000296,25.5516,1.79773477473723864556e+09,NULL,NULL,NULL,NULL,'main','+25.5516',NULL);
INSERT INTO "readings" VALUES(1,74,740.000289,25.553,1.79773477474397611617e+09,NULL,NULL,NULL,NULL,'main','+25.5530',NULL);
INSERT INTO "readings" VALUES(1,75,750.000252,25.5545,1.79773477475048565864e+09,NULL,NULL,NULL,NULL,'main','+25.5545',NULL);
INSERT INTO "readings" VALUES(1,76,760.000261,25.5554,1.79773477475739479067e+09,NULL,NULL,NULL,NULL,'main','+25.5554',NULL);
INSERT INTO "readings" VALUES(1,77,770.00031,25.5563,1.79773477476376104355e+09,NULL,NULL,NULL,NULL,'main','+25.5563',NULL);
INSERT INTO "readings" VALUES(1,78,780.000293,25.557,1.79773477477052307125e+09,NULL,NULL,NULL,NULL,'main','+25.5570',NULL);
INSERT INTO "readings" VALUES(1,79,790.000297,25.5576,1797734774.7772,NULL,NULL,NULL,NULL,'main','+25.5576',NULL);
INSERT INTO "readings" VALUES(1,80,800.000313,25.5581,1.79773477478348731994e+09,NULL,NULL,NULL,NULL,'main','+25.5581',NULL);
INSERT INTO "readings" VALUES(1,81,810.000252,25.5586,1.79773477478930568699e+09,NULL,NULL,NULL,NULL,'main','+25.5586',NULL);
INSERT INTO "readings" VALUES(1,82,820.000197,25.5587,1797734774.79477,NULL,NULL,NULL,NULL,'main','+25.5587',NULL);
INSERT INTO "readings" VALUES(1,83,830.000221,25.5589,1.79773477479967355727e+09,NULL,NULL,NULL,NULL,'main','+25.5589',NULL);
INSERT INTO "readings" VALUES(1,84,840.000224,25.559,1.79773477480440616602e+09,NULL,NULL,NULL,NULL,'main','+25.5590',NULL);
INSERT INTO "readings" VALUES(1,85,850.000294,25.5591,1.79773477480963706975e+09,NULL,NULL,NULL,NULL,'main','+25.5591',NULL);
INSERT INTO "readings" VALUES(1,86,860.000228,25.5592,1.79773477481479215626e+09,NULL,NULL,NULL,NULL,'main','+25.5592',NULL);
INSERT INTO "readings" VALUES(1,87,870.000284,25.5594,1.79773477481987428664e+09,NULL,NULL,NULL,NULL,'main','+25.5594',NULL);
INSERT INTO "readings" VALUES(1,88,880.000195,25.5594,1.79773477482503843309e+09,NULL,NULL,NULL,NULL,'main','+25.5594',NULL);
INSERT INTO "readings" VALUES(1,89,890.000249,25.5594,1.79773477483066773411e+09,NULL,NULL,NULL,NULL,'main','+25.5594',NULL);
INSERT INTO "readings" VALUES(1,90,900.000244,25.5593,1.79773477483575248717e+09,NULL,NULL,NULL,NULL,'main','+25.5593',NULL);
INSERT INTO "readings" VALUES(1,91,910.000211,25.5592,1.79773477484035301213e+09,NULL,NULL,NULL,NULL,'main','+25.5592',NULL);
INSERT INTO "readings" VALUES(1,92,920.000208,25.5592,1.79773477484525251394e+09,NULL,NULL,NULL,NULL,'main','+25.5592',NULL);
INSERT INTO "readings" VALUES(1,93,930.000249,25.5591,1.79773477485308408744e+09,NULL,NULL,NULL,NULL,'final','+25.5591',NULL);
INSERT INTO "readings" VALUES(1,94,940.00021,25.5589,1.79773477485857462879e+09,NULL,NULL,NULL,NULL,'final','+25.5589',NULL);
INSERT INTO "readings" VALUES(1,95,950.000219,25.5589,1.79773477486667370792e+09,NULL,NULL,NULL,NULL,'final','+25.5589',NULL);
INSERT INTO "readings" VALUES(1,96,960.00017,25.5588,1.79773477487162446977e+09,NULL,NULL,NULL,NULL,'final','+25.5588',NULL);
INSERT INTO "readings" VALUES(1,97,970.000224,25.5587,1.79773477487633681301e+09,NULL,NULL,NULL,NULL,'final','+25.5587',NULL);
INSERT INTO "readings" VALUES(1,98,980.000194,25.5585,1.79773477488054895406e+09,NULL,NULL,NULL,NULL,'final','+25.5585',NULL);
INSERT INTO "readings" VALUES(1,99,990.00023,25.5584,1.79773477488542127609e+09,NULL,NULL,NULL,NULL,'final','+25.5584',NULL);
INSERT INTO "readings" VALUES(1,100,1000.000183,25.5582,1.7977347748896193504e+09,NULL,NULL,NULL,NULL,'final','+25.5582',NULL);
INSERT INTO "readings" VALUES(1,101,1010.000223,25.558,1.79773477489448738099e+09,NULL,NULL,NULL,NULL,'final','+25.5580',NULL);
INSERT INTO "readings" VALUES(1,102,1020.000222,25.5579,1.79773477489886116982e+09,NULL,NULL,NULL,NULL,'final','+25.5579',NULL);
INSERT INTO "readings" VALUES(1,103,1030.000191,25.5578,1.79773477490386176104e+09,NULL,NULL,NULL,NULL,'final','+25.5578',NULL);
INSERT INTO "readings" VALUES(1,104,1040.000208,25.5576,1.7977347749083714485e+09,NULL,NULL,NULL,NULL,'final','+25.5576',NULL);
INSERT INTO "readings" VALUES(1,105,1050.000215,25.5575,1.79773477491378951076e+09,NULL,NULL,NULL,NULL,'final','+25.5575',NULL);
INSERT INTO "readings" VALUES(1,106,1060.000196,25.5574,1.79773477491810917852e+09,NULL,NULL,NULL,NULL,'final','+25.5574',NULL);
INSERT INTO "readings" VALUES(1,107,1070.000221,25.5573,1.79773477492294359207e+09,NULL,NULL,NULL,NULL,'final','+25.5573',NULL);
INSERT INTO "readings" VALUES(1,108,1080.000234,25.5572,1.79773477492720079422e+09,NULL,NULL,NULL,NULL,'final','+25.5572',NULL);
INSERT INTO "readings" VALUES(1,109,1090.000207,25.557,1.7977347749314136505e+09,NULL,NULL,NULL,NULL,'final','+25.5570',NULL);
INSERT INTO "readings" VALUES(1,110,1100.000324,25.5568,1.79773477493629670141e+09,NULL,NULL,NULL,NULL,'final','+25.5568',NULL);
INSERT INTO "readings" VALUES(1,111,1110.000428,25.5567,1.79773477494249796868e+09,NULL,NULL,NULL,NULL,'final','+25.5567',NULL);
INSERT INTO "readings" VALUES(1,112,1120.000261,25.5565,1.79773477494796681411e+09,NULL,NULL,NULL,NULL,'final','+25.5565',NULL);
INSERT INTO "readings" VALUES(1,113,1130.000142,25.5563,1.79773477495196890834e+09,NULL,NULL,NULL,NULL,'final','+25.5563',NULL);
INSERT INTO "readings" VALUES(1,114,1140.000156,25.5562,1.79773477495575261116e+09,NULL,NULL,NULL,NULL,'final','+25.5562',NULL);
INSERT INTO "readings" VALUES(1,115,1150.000156,25.556,1.79773477495983433722e+09,NULL,NULL,NULL,NULL,'final','+25.5560',NULL);
INSERT INTO "readings" VALUES(1,116,1160.00015,25.5559,1.79773477496341562266e+09,NULL,NULL,NULL,NULL,'final','+25.5559',NULL);
INSERT INTO "readings" VALUES(1,117,1170.000147,25.5557,1797734774.9671,NULL,NULL,NULL,NULL,'final','+25.5557',NULL);
INSERT INTO "readings" VALUES(1,118,1180.000137,25.5557,1.79773477497090244294e+09,NULL,NULL,NULL,NULL,'final','+25.5557',NULL);
INSERT INTO "readings" VALUES(1,119,1190.000135,25.5555,1.79773477497443628309e+09,NULL,NULL,NULL,NULL,'final','+25.5555',NULL);
INSERT INTO "readings" VALUES(1,120,1200.000141,25.5554,1.79773477497800111771e+09,NULL,NULL,NULL,NULL,'final','+25.5554',NULL);
INSERT INTO "readings" VALUES(1,121,1210.000134,25.5554,1.7977347749820132255e+09,NULL,NULL,NULL,NULL,'final','+25.5554',NULL);
INSERT INTO "readings" VALUES(1,122,1220.000136,25.5552,1.7977347749856069088e+09,NULL,NULL,NULL,NULL,'final','+25.5552',NULL);
INSERT INTO "readings" VALUES(1,123,1230.000144,25.5551,1.79773477498921465875e+09,NULL,NULL,NULL,NULL,'final','+25.5551',NULL);
INSERT INTO "readings" VALUES(1,124,1240.000135,25.555,1.797734774993098259e+09,NULL,NULL,NULL,NULL,'final','+25.5550',NULL);
INSERT INTO "readings" VALUES(1,125,1250.000147,25.5548,1.79773477499680495259e+09,NULL,NULL,NULL,NULL,'final','+25.5548',NULL);
INSERT INTO "readings" VALUES(1,126,1260.00015,25.5547,1.79773477500072121617e+09,NULL,NULL,NULL,NULL,'final','+25.5547',NULL);
INSERT INTO "readings" VALUES(1,127,1270.000132,25.5546,1.7977347750045263767e+09,NULL,NULL,NULL,NULL,'final','+25.5546',NULL);
INSERT INTO "readings" VALUES(1,128,1280.000141,25.5545,1.79773477500822567937e+09,NULL,NULL,NULL,NULL,'final','+25.5545',NULL);
INSERT INTO "readings" VALUES(1,129,1290.000151,25.5544,1.79773477501215100289e+09,NULL,NULL,NULL,NULL,'final','+25.5544',NULL);
INSERT INTO "readings" VALUES(1,130,1300.00019,25.5542,1.7977347750160574913e+09,NULL,NULL,NULL,NULL,'final','+25.5542',NULL);
INSERT INTO "readings" VALUES(1,131,1310.000134,25.554,1.79773477501979231829e+09,NULL,NULL,NULL,NULL,'final','+25.5540',NULL);
INSERT INTO "readings" VALUES(1,132,1320.000158,25.5539,1.79773477502408385274e+09,NULL,NULL,NULL,NULL,'final','+25.5539',NULL);
INSERT INTO "readings" VALUES(1,133,1330.000159,25.5538,1.79773477502869582179e+09,NULL,NULL,NULL,NULL,'final','+25.5538',NULL);
INSERT INTO "readings" VALUES(1,134,1340.000502,25.5537,1.79773477503373718265e+09,NULL,NULL,NULL,NULL,'final','+25.5537',NULL);
INSERT INTO "readings" VALUES(1,135,1350.000166,25.5535,1.79773477503883910176e+09,NULL,NULL,NULL,NULL,'final','+25.5535',NULL);
INSERT INTO "readings" VALUES(1,136,1360.000174,25.5534,1.79773477504372930523e+09,NULL,NULL,NULL,NULL,'final','+25.5534',NULL);
INSERT INTO "readings" VALUES(1,137,1370.000188,25.5533,1.79773477504854416846e+09,NULL,NULL,NULL,NULL,'final','+25.5533',NULL);
INSERT INTO "readings" VALUES(1,138,1380.000151,25.5531,1.79773477505318355555e+09,NULL,NULL,NULL,NULL,'final','+25.5531',NULL);
INSERT INTO "readings" VALUES(1,139,1390.000371,25.553,1.79773477505807089803e+09,NULL,NULL,NULL,NULL,'final','+25.5530',NULL);
INSERT INTO "readings" VALUES(1,140,1400.000238,25.5528,1.79773477506335163113e+09,NULL,NULL,NULL,NULL,'final','+25.5528',NULL);
CREATE TABLE revisions (
	id INTEGER NOT NULL, 
	run_id INTEGER NOT NULL, 
	created_at DOUBLE NOT NULL, 
	created_by VARCHAR NOT NULL, 
	version VARCHAR NOT NULL, 
	changes JSON NOT NULL, 
	sheet JSON NOT NULL, 
	probe JSON, 
	result JSON, 
	problem VARCHAR, 
	PRIMARY KEY (id), 
	FOREIGN KEY(run_id) REFERENCES runs (id)
);
INSERT INTO "revisions" VALUES(1,1,1.79773477518462038039e+09,'daemon','0.1.0','{}','{"kind": "calibration", "constants": "1956", "compound": {"name": "benzoic acid, NBS 39i", "formula": "C7H6O2", "mass": "0.995517 g", "molar_mass": "122.1234 g/mol", "density": "1.320 g/mL", "heat_capacity": "0.289 cal/(g K)", "du_dp": "-0.00278 cal/(g atm)", "energy": "-770.964 kcal/mol"}, "fuse": {"name": "cotton", "formula": "CH1.774O0.887", "mass": "0.002076 g", "molar_mass": "27.9905 g/mol", "density": "1.5 g/mL", "heat_capacity": "0.4 cal/(g K)", "du_dp": "-0.007 cal/(g atm)", "energy": "-3944 cal/g"}, "weighing": {"in_air": false, "air_density": "0.0012 g/mL", "weights_density": "8 g/mL"}, "bomb": {"volume": "0.312 L", "water": "10 mL", "pressure": "30 atm", "platinum": "10.435735 g", "ignition_energy": "0 cal", "glass": "0 g"}, "calorimeter": {"reference_temperature": "25 degC"}, "procedure": {"readings_before": 44, "readings_after": 96, "interval": "10 s", "heat": false, "start_temperature": "22.6 degC", "settle": false, "settle_at_least": "600 s", "settle_limit": "7200 s"}, "rise": {"method": "dickinson", "ignition": "440 s", "main_end": "950 s"}, "complete": true, "sources": {"default": {"weighing.in_air": false, "weighing.air_density": "0.0012 g/mL", "weighing.weights_density": "8 g/mL", "bomb.glass": "0 g", "calorimeter.reference_temperature": "25 degC", "procedure.start_temperature": "22.6 degC", "procedure.settle_at_least": "600 s", "procedure.settle_limit": "7200 s"}, "configuration": {"procedure.interval": "10 s", "procedure.heat": false, "procedure.settle": false}}}',NULL,'{"kind": "calibration", "compound": "benzoic acid, NBS 39i", "formula": "C7H6O2", "atoms": {"C": 7.0, "H": 6.0, "O": 2.0}, "molar_mass_g_per_mol": 122.1234, "constants": "1956", "reference_C": 25.0, "bomb_volume_L": 0.312, "mass_g": 0.995517, "auxiliary_mass_g": 0.0, "fuse_mass_g": 0.002076, "nitric_acid_mol": 0.0, "failed_checks": [], "method": "dickinson", "rise_K": 2.5878880264356567, "rise_uncertainty_K": 0.0004978160637643569, "correction_K": -0.001588026435658918, "initial_C": 22.9726, "final_C": 25.558899999999998, "ignition_s": 440.000504, "main_end_s": 950.000219, "rise_interval_K": [2.586740060534045, 2.5890359923372683], "initial_start_s": 10.000552, "final_end_s": 1400.000238, "initial_drift_K_per_s": 9.883722033531862e-05, "final_drift_K_per_s": -1.3555554983209884e-05, "cooling_constant_per_s": 4.315330209964617e-05, "convergence_C": 25.241724444743337, "residual_rms_K": 7.436904144208812e-05, "settled": true, "gaps_s": [], "wild_times_s": [], "warnings": ["Provisional: no acid is entered yet. Give analysis.nitric_acid or the titration."], "initial_contents_J_per_K": 53.15257765581151, "final_contents_J_per_K": 54.29305082299686, "ignition_J": 0.0, "bomb_process_J": -26368.450257802957, "washburn_J": 39.04780206734748, "nitric_J": 0.0, "soot_J": 0.0, "auxiliary_J": 0.0, "fuse_J": -34.257520896, "wire_J": 0.0, "compound_J": -26295.14493483961, "energy_equivalent_J_per_K": 10135.77784239993, "standard_energy_J_per_g": -26413.556910469248, "shared_uncertainties": {}, "without_uncertainty": ["energy of benzoic acid, NBS 39i"], "provisional": true, "sources": {"weighing.in_air": "default", "weighing.air_density": "default", "weighing.weights_density": "default", "bomb.glass": "default", "calorimeter.reference_temperature": "default"}, "steps": {"1": {"name": "compound: formula", "value": "C7H6O2", "unit": ""}, "2": {"name": "compound: mass", "value": 0.995517, "unit": "g"}, "3": {"name": "compound: molar mass", "value": 122.1234, "unit": "g/mol"}, "4": {"name": "compound: amount", "value": 0.008151730135256633, "unit": "mol"}, "5": {"name": "compound: density", "value": 1.32, "unit": "g/mL"}, "6": {"name": "compound: volume", "value": 0.0007541795454545455, "unit": "L"}, "7": {"name": "auxiliary: formula", "value": "none", "unit": ""}, "8": {"name": "auxiliary: mass", "value": 0.0, "unit": "g"}, "9": {"name": "auxiliary: molar mass", "value": 0.0, "unit": "g/mol"}, "10": {"name": "auxiliary: amount", "value": 0.0, "unit": "mol"}, "11": {"name": "auxiliary: density", "value": 0.0, "unit": "g/mL"}, "12": {"name": "auxiliary: volume", "value": 0.0, "unit": "L"}, "13": {"name": "fuse: formula", "value": "CH1.774O0.887", "unit": ""}, "14": {"name": "fuse: mass", "value": 0.002076, "unit": "g"}, "15": {"name": "fuse: molar mass", "value": 27.9905, "unit": "g/mol"}, "16": {"name": "fuse: amount", "value": 7.416802129293868e-05, "unit": "mol"}, "17": {"name": "fuse: density", "value": 1.5, "unit": "g/mL"}, "18": {"name": "fuse: volume", "value": 1.384e-06, "unit": "L"}, "19": {"name": "carbon in the charge, a", "value": 0.05713627896808937, "unit": "mol"}, "20": {"name": "hydrogen in the charge, b", "value": 0.04904195488131347, "unit": "mol"}, "21": {"name": "oxygen in the charge, c", "value": 0.016369247305400104, "unit": "mol"}, "22": {"name": "sulfur in the charge, d", "value": 0.0, "unit": "mol"}, "22a": {"name": "nitrogen in the charge, e", "value": 0.0, "unit": "mol"}, "23": {"name": "mass of the charge", "value": 0.997593, "unit": "g"}, "24": {"name": "molar mass of the charge", "value": 0.9975913683486156, "unit": "g/mol"}, "25": {"name": "amount of the charge (1 by definition)", "value": 1.0000016355909205, "unit": "mol"}, "26": {"name": "volume of the bomb", "value": 0.312, "unit": "L"}, "27": {"name": "volume of water put in", "value": 0.01, "unit": "L"}, "28": {"name": "initial pressure", "value": 30.0, "unit": "atm"}, "29": {"name": "mass of water put in", "value": 9.97, "unit": "g"}, "30": {"name": "water put in", "value": 0.5534184831781874, "unit": "mol"}, "31": {"name": "initial volume of gas", "value": 0.30124443645454546, "unit": "L"}, "32": {"name": "initial water vapour", "value": 0.0004253972158889187, "unit": "mol"}, "33": {"name": "initial liquid water", "value": 0.5529930859622985, "unit": "mol"}, "34": {"name": "initial gas", "value": 0.3762649372157188, "unit": "mol"}, "35": {"name": "initial O2 + N2 dissolved", "value": 0.0003503889959874663, "unit": "mol"}, "36": {"name": "initial O2 + N2 in all", "value": 0.3761899289958174, "unit": "mol"}, "37": {"name": "HNO3 formed", "value": 0.0, "unit": "mol"}, "38": {"name": "HNO2 formed", "value": 0.0, "unit": "mol"}, "38a": {"name": "carbon left as soot", "value": 0.0, "unit": "mol"}, "39": {"name": "H2SO4 formed", "value": 0.0, "unit": "mol"}, "40": {"name": "final liquid water", "value": 0.5774851773913097, "unit": "mol"}, "41": {"name": "mass of the solution", "value": 10.403568716257661, "unit": "g"}, "42": {"name": "H2SO4 by weight", "value": 0.0, "unit": "%"}, "43": {"name": "HNO3 + HNO2 by weight", "value": 0.0, "unit": "%"}, "44": {"name": "density of the solution", "value": 0.997, "unit": "g/mL"}, "45": {"name": "volume of the solution", "value": 0.01043487333626646, "unit": "L"}, "46": {"name": "normality of H2SO4", "value": 0.0, "unit": "eq/L"}, "47": {"name": "normality of HNO3 + HNO2", "value": 0.0, "unit": "eq/L"}, "48": {"name": "water to H2SO4 (0 without sulfur)", "value": 0.0, "unit": "1"}, "49": {"name": "final volume of gas", "value": 0.30156512666373353, "unit": "L"}, "50": {"name": "CO2 in all", "value": 0.05713627896808937, "unit": "mol"}, "51": {"name": "solubility of CO2, K", "value": 0.034050000000000004, "unit": "mol/(L atm)"}, "52": {"name": "fugacity factor of CO2, D", "value": 0.848771131623326, "unit": "1"}, "53": {"name": "effective solubility of CO2, K*", "value": 0.028900657031774253, "unit": "mol/(L atm)"}, "54": {"name": "CO2 dissolved", "value": 0.0013644672109166638, "unit": "mol"}, "55": {"name": "CO2 in the gas", "value": 0.055771811757172704, "unit": "mol"}, "56": {"name": "final O2 + N2 in all", "value": 0.3149777849600997, "unit": "mol"}, "57": {"name": "solubility of O2, K", "value": 0.00126, "unit": "mol/(L atm)"}, "58": {"name": "fugacity factor of O2, D", "value": 0.9212946742721658, "unit": "1"}, "59": {"name": "effective solubility of O2, K*", "value": 0.001160831289582929, "unit": "mol/(L atm)"}, "60": {"name": "final O2 + N2 dissolved", "value": 0.0003092168163333702, "unit": "mol"}, "61": {"name": "final O2 + N2 in the gas", "value": 0.3146685681437663, "unit": "mol"}, "62": {"name": "final gas", "value": 0.3708946631284736, "unit": "mol"}, "63": {"name": "mole fraction of CO2, x", "value": 0.15037102795370771, "unit": "1"}, "64": {"name": "imperfection of the final gas, \u03bc", "value": 0.0009593798231536811, "unit": "1/atm"}, "65": {"name": "final pressure", "value": 29.244553613470625, "unit": "atm"}, "66": {"name": "vapour pressure of the solution over that of water, q", "value": 1.0, "unit": "1"}, "67": {"name": "final water vapour", "value": 0.00045428322753462454, "unit": "mol"}, "68": {"name": "compound: (\u2202u/\u2202p)T", "value": -0.01163152, "unit": "J/(g atm)"}, "68a": {"name": "auxiliary: (\u2202u/\u2202p)T", "value": 0.0, "unit": "J/(g atm)"}, "68b": {"name": "fuse: (\u2202u/\u2202p)T", "value": -0.029288, "unit": "J/(g atm)"}, "69": {"name": "solution: (\u2202u/\u2202p)T", "value": -0.007782240000000001, "unit": "J/(g atm)"}, "70": {"name": "molar energy of diluting HNO3 + HNO2", "value": 426.76800000000003, "unit": "J/mol"}, "71": {"name": "molar energy of diluting H2SO4", "value": 0.0, "unit": "J/mol"}, "72": {"name": "auxiliary: \u0394cU\u00b0 at \u03b8h", "value": 0.0, "unit": "J/mol"}, "73": {"name": "fuse: \u0394cU\u00b0 at \u03b8h", "value": -461890.72188800003, "unit": "J/mol"}, "74": {"name": "energy equivalent of the calorimeter", "value": 10135.77784239993, "unit": "J/K"}, "75": {"name": "energy equivalent of the initial contents", "value": 53.15257765581151, "unit": "J/K"}, "76": {"name": "energy equivalent of the final contents", "value": 54.29305082299686, "unit": "J/K"}, "77": {"name": "electrical energy of ignition", "value": 0.0, "unit": "J"}, "78": {"name": "initial temperature, \u03b8i", "value": 22.9726, "unit": "\u00b0C"}, "79": {"name": "final temperature, \u03b8f", "value": 25.558899999999998, "unit": "\u00b0C"}, "80": {"name": "correction for stirring and heat exchange", "value": -0.001588026435658918, "unit": "K"}, "81": {"name": "vaporising water", "value": 17.659790280592578, "unit": "J"}, "82": {"name": "compressing the liquid water", "value": -2.248349478746233, "unit": "J"}, "83": {"name": "compressing the charge", "value": -0.3375651557313599, "unit": "J"}, "84": {"name": "dissolving O2 + N2", "value": -4.691288189476989, "unit": "J"}, "85": {"name": "compressing the gas", "value": -74.33809172300501, "unit": "J"}, "86": {"name": "isothermal bomb process", "value": -26368.450257802957, "unit": "J"}, "87": {"name": "releasing dissolved CO2", "value": 23.121169782425053, "unit": "J"}, "88": {"name": "releasing dissolved O2 + N2", "value": 4.140042110524227, "unit": "J"}, "89": {"name": "decompressing the solution", "value": 2.2867657319648202, "unit": "J"}, "90": {"name": "diluting HNO3 + HNO2 to 0.1 mol/L", "value": 0.0, "unit": "J"}, "91": {"name": "diluting H2SO4 to H2SO4\u00b7115H2O", "value": 0.0, "unit": "J"}, "92": {"name": "decomposing HNO3 + HNO2", "value": 0.0, "unit": "J"}, "93": {"name": "expanding the gas", "value": 92.3142827089767, "unit": "J"}, "94": {"name": "condensing water", "value": -18.85895400017631, "unit": "J"}, "94a": {"name": "burning the soot", "value": 0.0, "unit": "J"}, "95": {"name": "\u0394cU\u00b0 of the whole charge", "value": -26329.40245573561, "unit": "J"}, "96": {"name": "\u0394cU\u00b0 of the auxiliaries", "value": 0.0, "unit": "J"}, "97": {"name": "\u0394cU\u00b0 of the fuse", "value": -34.257520896, "unit": "J"}, "97a": {"name": "energy of the burnt wire", "value": 0.0, "unit": "J"}, "98": {"name": "\u0394cU\u00b0 of the compound", "value": -26295.14493483961, "unit": "J"}, "99": {"name": "\u0394cu\u00b0 of the compound at \u03b8h", "value": -26413.556910469244, "unit": "J/g"}, "100": {"name": "\u0394cU\u00b0 of the compound at \u03b8h", "value": -3225.7133759999997, "unit": "kJ/mol"}}, "thermometer": "hp-2804a", "scale": "IPTS-68"}',NULL);
INSERT INTO "revisions" VALUES(2,1,1.79773477521635103226e+09,'operator','0.1.0','{"analysis.nitric_acid": "0.0002352 mol"}','{"kind": "calibration", "constants": "1956", "compound": {"name": "benzoic acid, NBS 39i", "formula": "C7H6O2", "mass": "0.995517 g", "molar_mass": "122.1234 g/mol", "density": "1.320 g/mL", "heat_capacity": "0.289 cal/(g K)", "du_dp": "-0.00278 cal/(g atm)", "energy": "-770.964 kcal/mol"}, "fuse": {"name": "cotton", "formula": "CH1.774O0.887", "mass": "0.002076 g", "molar_mass": "27.9905 g/mol", "density": "1.5 g/mL", "heat_capacity": "0.4 cal/(g K)", "du_dp": "-0.007 cal/(g atm)", "energy": "-3944 cal/g"}, "weighing": {"in_air": false, "air_density": "0.0012 g/mL", "weights_density": "8 g/mL"}, "bomb": {"volume": "0.312 L", "water": "10 mL", "pressure": "30 atm", "platinum": "10.435735 g", "ignition_energy": "0 cal", "glass": "0 g"}, "calorimeter": {"reference_temperature": "25 degC"}, "analysis": {"nitric_acid": "0.0002352 mol"}, "procedure": {"readings_before": 44, "readings_after": 96, "interval": "10 s", "heat": false, "start_temperature": "22.6 degC", "settle": false, "settle_at_least": "600 s", "settle_limit": "7200 s"}, "rise": {"method": "dickinson", "ignition": "440 s", "main_end": "950 s"}, "complete": true, "sources": {"default": {"weighing.in_air": false, "weighing.air_density": "0.0012 g/mL", "weighing.weights_density": "8 g/mL", "bomb.glass": "0 g", "calorimeter.reference_temperature": "25 degC", "procedure.start_temperature": "22.6 degC", "procedure.settle_at_least": "600 s", "procedure.settle_limit": "7200 s"}, "configuration": {"procedure.interval": "10 s", "procedure.heat": false, "procedure.settle": false}}}',NULL,'{"kind": "calibration", "compound": "benzoic acid, NBS 39i", "formula": "C7H6O2", "atoms": {"C": 7.0, "H": 6.0, "O": 2.0}, "molar_mass_g_per_mol": 122.1234, "constants": "1956", "reference_C": 25.0, "bomb_volume_L": 0.312, "mass_g": 0.995517, "auxiliary_mass_g": 0.0, "fuse_mass_g": 0.002076, "nitric_acid_mol": 0.0002352, "failed_checks": [], "method": "dickinson", "rise_K": 2.5878880264356567, "rise_uncertainty_K": 0.0004978160637643569, "correction_K": -0.001588026435658918, "initial_C": 22.9726, "final_C": 25.558899999999998, "ignition_s": 440.000504, "main_end_s": 950.000219, "rise_interval_K": [2.586740060534045, 2.5890359923372683], "initial_start_s": 10.000552, "final_end_s": 1400.000238, "initial_drift_K_per_s": 9.883722033531862e-05, "final_drift_K_per_s": -1.3555554983209884e-05, "cooling_constant_per_s": 4.315330209964617e-05, "convergence_C": 25.241724444743337, "residual_rms_K": 7.436904144208812e-05, "settled": true, "gaps_s": [], "wild_times_s": [], "warnings": [], "initial_contents_J_per_K": 53.15257765581151, "final_contents_J_per_K": 54.263604167499096, "ignition_J": 0.0, "bomb_process_J": -26382.206749944722, "washburn_J": 38.9543973259068, "nitric_J": 13.8498968832, "soot_J": 0.0, "auxiliary_J": 0.0, "fuse_J": -34.257520896, "wire_J": 0.0, "compound_J": -26295.144934839616, "energy_equivalent_J_per_K": 10141.099941539806, "standard_energy_J_per_g": -26413.556910469248, "shared_uncertainties": {}, "without_uncertainty": ["energy of benzoic acid, NBS 39i"], "provisional": false, "sources": {"weighing.in_air": "default", "weighing.air_density": "default", "weighing.weights_density": "default", "bomb.glass": "default", "calorimeter.reference_temperature": "default"}, "steps": {"1": {"name": "compound: formula", "value": "C7H6O2", "unit": ""}, "2": {"name": "compound: mass", "value": 0.995517, "unit": "g"}, "3": {"name": "compound: molar mass", "value": 122.1234, "unit": "g/mol"}, "4": {"name": "compound: amount", "value": 0.008151730135256633, "unit": "mol"}, "5": {"name": "compound: density", "value": 1.32, "unit": "g/mL"}, "6": {"name": "compound: volume", "value": 0.0007541795454545455, "unit": "L"}, "7": {"name": "auxiliary: formula", "value": "none", "unit": ""}, "8": {"name": "auxiliary: mass", "value": 0.0, "unit": "g"}, "9": {"name": "auxiliary: molar mass", "value": 0.0, "unit": "g/mol"}, "10": {"name": "auxiliary: amount", "value": 0.0, "unit": "mol"}, "11": {"name": "auxiliary: density", "value": 0.0, "unit": "g/mL"}, "12": {"name": "auxiliary: volume", "value": 0.0, "unit": "L"}, "13": {"name": "fuse: formula", "value": "CH1.774O0.887", "unit": ""}, "14": {"name": "fuse: mass", "value": 0.002076, "unit": "g"}, "15": {"name": "fuse: molar mass", "value": 27.9905, "unit": "g/mol"}, "16": {"name": "fuse: amount", "value": 7.416802129293868e-05, "unit": "mol"}, "17": {"name": "fuse: density", "value": 1.5, "unit": "g/mL"}, "18": {"name": "fuse: volume", "value": 1.384e-06, "unit": "L"}, "19": {"name": "carbon in the charge, a", "value": 0.05713627896808937, "unit": "mol"}, "20": {"name": "hydrogen in the charge, b", "value": 0.04904195488131347, "unit": "mol"}, "21": {"name": "oxygen in the charge, c", "value": 0.016369247305400104, "unit": "mol"}, "22": {"name": "sulfur in the charge, d", "value": 0.0, "unit": "mol"}, "22a": {"name": "nitrogen in the charge, e", "value": 0.0, "unit": "mol"}, "23": {"name": "mass of the charge", "value": 0.997593, "unit": "g"}, "24": {"name": "molar mass of the charge", "value": 0.9975913683486156, "unit": "g/mol"}, "25": {"name": "amount of the charge (1 by definition)", "value": 1.0000016355909205, "unit": "mol"}, "26": {"name": "volume of the bomb", "value": 0.312, "unit": "L"}, "27": {"name": "volume of water put in", "value": 0.01, "unit": "L"}, "28": {"name": "initial pressure", "value": 30.0, "unit": "atm"}, "29": {"name": "mass of water put in", "value": 9.97, "unit": "g"}, "30": {"name": "water put in", "value": 0.5534184831781874, "unit": "mol"}, "31": {"name": "initial volume of gas", "value": 0.30124443645454546, "unit": "L"}, "32": {"name": "initial water vapour", "value": 0.0004253972158889187, "unit": "mol"}, "33": {"name": "initial liquid water", "value": 0.5529930859622985, "unit": "mol"}, "34": {"name": "initial gas", "value": 0.3762649372157188, "unit": "mol"}, "35": {"name": "initial O2 + N2 dissolved", "value": 0.0003503889959874663, "unit": "mol"}, "36": {"name": "initial O2 + N2 in all", "value": 0.3761899289958174, "unit": "mol"}, "37": {"name": "HNO3 formed", "value": 0.0002352, "unit": "mol"}, "38": {"name": "HNO2 formed", "value": 0.0, "unit": "mol"}, "38a": {"name": "carbon left as soot", "value": 0.0, "unit": "mol"}, "39": {"name": "H2SO4 formed", "value": 0.0, "unit": "mol"}, "40": {"name": "final liquid water", "value": 0.5773680631819385, "unit": "mol"}, "41": {"name": "mass of the solution", "value": 10.416278820641576, "unit": "g"}, "42": {"name": "H2SO4 by weight", "value": 0.0, "unit": "%"}, "43": {"name": "HNO3 + HNO2 by weight", "value": 0.14227683662453253, "unit": "%"}, "44": {"name": "density of the solution", "value": 0.9977682949177725, "unit": "g/mL"}, "45": {"name": "volume of the solution", "value": 0.010439576877415207, "unit": "L"}, "46": {"name": "normality of H2SO4", "value": 0.0, "unit": "eq/L"}, "47": {"name": "normality of HNO3 + HNO2", "value": 0.022529648735939427, "unit": "eq/L"}, "48": {"name": "water to H2SO4 (0 without sulfur)", "value": 0.0, "unit": "1"}, "49": {"name": "final volume of gas", "value": 0.3015604231225848, "unit": "L"}, "50": {"name": "CO2 in all", "value": 0.05713627896808937, "unit": "mol"}, "51": {"name": "solubility of CO2, K", "value": 0.03408319534900948, "unit": "mol/(L atm)"}, "52": {"name": "fugacity factor of CO2, D", "value": 0.8488920402995286, "unit": "1"}, "53": {"name": "effective solubility of CO2, K*", "value": 0.02893295323974806, "unit": "mol/(L atm)"}, "54": {"name": "CO2 dissolved", "value": 0.0013665773231392624, "unit": "mol"}, "55": {"name": "CO2 in the gas", "value": 0.05576970164495011, "unit": "mol"}, "56": {"name": "final O2 + N2 in all", "value": 0.3145661849600997, "unit": "mol"}, "57": {"name": "solubility of O2, K", "value": 0.0012579548266350349, "unit": "mol/(L atm)"}, "58": {"name": "fugacity factor of O2, D", "value": 0.921366807612457, "unit": "1"}, "59": {"name": "effective solubility of O2, K*", "value": 0.001159037822737404, "unit": "mol/(L atm)"}, "60": {"name": "final O2 + N2 dissolved", "value": 0.0003084797546826267, "unit": "mol"}, "61": {"name": "final O2 + N2 in the gas", "value": 0.31425770520541707, "unit": "mol"}, "62": {"name": "final gas", "value": 0.3704812042872729, "unit": "mol"}, "63": {"name": "mole fraction of CO2, x", "value": 0.15053314715989213, "unit": "1"}, "64": {"name": "imperfection of the final gas, \u03bc", "value": 0.0009598224896450893, "unit": "1/atm"}, "65": {"name": "final pressure", "value": 29.212931703607975, "unit": "atm"}, "66": {"name": "vapour pressure of the solution over that of water, q", "value": 0.9990396313527844, "unit": "1"}, "67": {"name": "final water vapour", "value": 0.0004537974369057941, "unit": "mol"}, "68": {"name": "compound: (\u2202u/\u2202p)T", "value": -0.01163152, "unit": "J/(g atm)"}, "68a": {"name": "auxiliary: (\u2202u/\u2202p)T", "value": 0.0, "unit": "J/(g atm)"}, "68b": {"name": "fuse: (\u2202u/\u2202p)T", "value": -0.029288, "unit": "J/(g atm)"}, "69": {"name": "solution: (\u2202u/\u2202p)T", "value": -0.007782240000000001, "unit": "J/(g atm)"}, "70": {"name": "molar energy of diluting HNO3 + HNO2", "value": 159.53088119891711, "unit": "J/mol"}, "71": {"name": "molar energy of diluting H2SO4", "value": 0.0, "unit": "J/mol"}, "72": {"name": "auxiliary: \u0394cU\u00b0 at \u03b8h", "value": 0.0, "unit": "J/mol"}, "73": {"name": "fuse: \u0394cU\u00b0 at \u03b8h", "value": -461890.72188800003, "unit": "J/mol"}, "74": {"name": "energy equivalent of the calorimeter", "value": 10141.099941539806, "unit": "J/K"}, "75": {"name": "energy equivalent of the initial contents", "value": 53.15257765581151, "unit": "J/K"}, "76": {"name": "energy equivalent of the final contents", "value": 54.263604167499096, "unit": "J/K"}, "77": {"name": "electrical energy of ignition", "value": 0.0, "unit": "J"}, "78": {"name": "initial temperature, \u03b8i", "value": 22.9726, "unit": "\u00b0C"}, "79": {"name": "final temperature, \u03b8f", "value": 25.558899999999998, "unit": "\u00b0C"}, "80": {"name": "correction for stirring and heat exchange", "value": -0.001588026435658918, "unit": "K"}, "81": {"name": "vaporising water", "value": 17.659790280592578, "unit": "J"}, "82": {"name": "compressing the liquid water", "value": -2.248349478746233, "unit": "J"}, "83": {"name": "compressing the charge", "value": -0.3375651557313599, "unit": "J"}, "84": {"name": "dissolving O2 + N2", "value": -4.691288189476989, "unit": "J"}, "85": {"name": "compressing the gas", "value": -74.33809172300501, "unit": "J"}, "86": {"name": "isothermal bomb process", "value": -26382.206749944722, "unit": "J"}, "87": {"name": "releasing dissolved CO2", "value": 23.15692605605943, "unit": "J"}, "88": {"name": "releasing dissolved O2 + N2", "value": 4.130173739494753, "unit": "J"}, "89": {"name": "decompressing the solution", "value": 2.2869961531551013, "unit": "J"}, "90": {"name": "diluting HNO3 + HNO2 to 0.1 mol/L", "value": 0.037521663257985303, "unit": "J"}, "91": {"name": "diluting H2SO4 to H2SO4\u00b7115H2O", "value": 0.0, "unit": "J"}, "92": {"name": "decomposing HNO3 + HNO2", "value": 13.8498968832, "unit": "J"}, "93": {"name": "expanding the gas", "value": 92.13707103931588, "unit": "J"}, "94": {"name": "condensing water", "value": -18.838787059009345, "unit": "J"}, "94a": {"name": "burning the soot", "value": 0.0, "unit": "J"}, "95": {"name": "\u0394cU\u00b0 of the whole charge", "value": -26329.402455735617, "unit": "J"}, "96": {"name": "\u0394cU\u00b0 of the auxiliaries", "value": 0.0, "unit": "J"}, "97": {"name": "\u0394cU\u00b0 of the fuse", "value": -34.257520896, "unit": "J"}, "97a": {"name": "energy of the burnt wire", "value": 0.0, "unit": "J"}, "98": {"name": "\u0394cU\u00b0 of the compound", "value": -26295.144934839616, "unit": "J"}, "99": {"name": "\u0394cu\u00b0 of the compound at \u03b8h", "value": -26413.55691046925, "unit": "J/g"}, "100": {"name": "\u0394cU\u00b0 of the compound at \u03b8h", "value": -3225.7133760000006, "unit": "kJ/mol"}}, "thermometer": "hp-2804a", "scale": "IPTS-68"}',NULL);
CREATE TABLE runs (
	id INTEGER NOT NULL, 
	state VARCHAR NOT NULL, 
	kind VARCHAR NOT NULL, 
	name VARCHAR NOT NULL, 
	created_at DOUBLE NOT NULL, 
	created_by VARCHAR NOT NULL, 
	version VARCHAR NOT NULL, 
	relative BOOLEAN NOT NULL, 
	request_id VARCHAR, 
	message VARCHAR, 
	imported_from VARCHAR, 
	thermometer VARCHAR, 
	scale VARCHAR, 
	clock_identity VARCHAR, 
	start_at DOUBLE, 
	ended_at DOUBLE, 
	zero_monotonic DOUBLE, 
	zero_at DOUBLE, 
	fired_s DOUBLE, 
	sheet_as_sent JSON NOT NULL, 
	sheet JSON NOT NULL, 
	settings JSON NOT NULL, 
	PRIMARY KEY (id), 
	UNIQUE (request_id)
);
INSERT INTO "runs" VALUES(1,'finished','calibration','benzoic acid, NBS 39i',1.79773477425610828401e+09,'operator','0.1.0',0,NULL,NULL,NULL,'HP 2804A at GPIB0::13::INSTR on 127.0.0.1:33829','IPTS-68','simulated-1797734773.0239956',NULL,1.7977347751991467476e+09,4.14028165554628503749e+03,1.79773477426794958114e+09,440.00723292369,'{"kind": "calibration", "constants": "1956", "compound": {"name": "benzoic acid, NBS 39i", "formula": "C7H6O2", "mass": "0.995517 g", "molar_mass": "122.1234 g/mol", "density": "1.320 g/mL", "heat_capacity": "0.289 cal/(g K)", "du_dp": "-0.00278 cal/(g atm)", "energy": "-770.964 kcal/mol"}, "fuse": {"name": "cotton", "formula": "CH1.774O0.887", "mass": "0.002076 g", "molar_mass": "27.9905 g/mol", "density": "1.5 g/mL", "heat_capacity": "0.4 cal/(g K)", "du_dp": "-0.007 cal/(g atm)", "energy": "-3944 cal/g"}, "bomb": {"volume": "0.312 L", "water": "10 mL", "pressure": "30 atm", "platinum": "10.435735 g", "ignition_energy": "0 cal"}, "procedure": {"readings_before": 44, "readings_after": 96}, "rise": {"method": "dickinson", "ignition": "440 s", "main_end": "950 s"}}','{"kind": "calibration", "constants": "1956", "compound": {"name": "benzoic acid, NBS 39i", "formula": "C7H6O2", "mass": "0.995517 g", "molar_mass": "122.1234 g/mol", "density": "1.320 g/mL", "heat_capacity": "0.289 cal/(g K)", "du_dp": "-0.00278 cal/(g atm)", "energy": "-770.964 kcal/mol"}, "fuse": {"name": "cotton", "formula": "CH1.774O0.887", "mass": "0.002076 g", "molar_mass": "27.9905 g/mol", "density": "1.5 g/mL", "heat_capacity": "0.4 cal/(g K)", "du_dp": "-0.007 cal/(g atm)", "energy": "-3944 cal/g"}, "weighing": {"in_air": false, "air_density": "0.0012 g/mL", "weights_density": "8 g/mL"}, "bomb": {"volume": "0.312 L", "water": "10 mL", "pressure": "30 atm", "platinum": "10.435735 g", "ignition_energy": "0 cal", "glass": "0 g"}, "calorimeter": {"reference_temperature": "25 degC"}, "procedure": {"readings_before": 44, "readings_after": 96, "interval": "10 s", "heat": false, "start_temperature": "22.6 degC", "settle": false, "settle_at_least": "600 s", "settle_limit": "7200 s"}, "rise": {"method": "dickinson", "ignition": "440 s", "main_end": "950 s"}, "complete": true, "sources": {"default": {"weighing.in_air": false, "weighing.air_density": "0.0012 g/mL", "weighing.weights_density": "8 g/mL", "bomb.glass": "0 g", "calorimeter.reference_temperature": "25 degC", "procedure.start_temperature": "22.6 degC", "procedure.settle_at_least": "600 s", "procedure.settle_limit": "7200 s"}, "configuration": {"procedure.interval": "10 s", "procedure.heat": false, "procedure.settle": false}}}','{"written": {"thermometer": {"model": "hp-2804a", "resource": "GPIB0::13::INSTR", "adapter": "127.0.0.1:33829", "pacing": "host", "timeout": "2 s", "setup_wait": "0 s"}, "relays": {"model": "modbus", "port": "/var/lib/bombcal/relays.tty", "ignition": 1, "heater": 2, "timeout": "2 s"}, "daemon": {"data": "/var/lib/bombcal", "socket": "/var/lib/bombcal/bombcal.sock"}, "simulation": {"clock": "/var/lib/bombcal/clock"}, "bomb": {"volume": "0.312 L", "water": "10 mL", "pressure": "30 atm"}, "procedure": {"heat": false, "settle": false, "interval": "10 s", "readings_before": 44, "readings_after": 96}}, "effective": {"thermometer": {"model": "hp-2804a", "resource": "GPIB0::13::INSTR", "adapter": "127.0.0.1:33829", "channel": null, "pacing": "host", "counting_time": null, "timeout": 2.0, "setup": null, "setup_wait": 0.0, "query": null, "pattern": null, "identity": null, "measures": null, "check_power": null, "range": null, "nplc": null, "scale": null, "resolution": null, "lowest": 0.0, "highest": 55.0, "read_termination": null, "write_termination": null, "baud_rate": null, "stop_bits": null, "rts_cts": null}, "relays": {"model": "modbus", "port": "/var/lib/bombcal/relays.tty", "resource": null, "adapter": null, "ignition": 1, "heater": 2, "accept_relays_can_stay_closed": false, "timeout": 2.0, "baud_rate": null, "unit": 1}, "probe": null, "bridge": null, "jacket": null, "constants": "modern", "bomb": {"name": null, "volume": 0.312, "water": [10.0, "mL"], "pressure": 30.0, "platinum": 0.0, "glass": 0.0, "ignition_energy": 0.0, "energy_limit": 33472.0, "pressure_limit": 40.0}, "calorimeter": {"reference_temperature": 25.0, "standard_water": null, "energy_equivalent": null, "energy_equivalent_uncertainty": null, "calibration_max_age": 7776000.0}, "weighing": {"in_air": false, "air_density": 0.0012, "weights_density": 8.0}, "procedure": {"interval": 10.0, "readings_before": 44, "readings_after": 96, "heat": false, "start_temperature": 22.6, "settle": false, "settle_at_least": 600.0, "settle_limit": 7200.0, "end_when_known_to": null}, "rise": {"method": "exponential"}, "daemon": {"data": "/var/lib/bombcal", "socket": "/var/lib/bombcal/bombcal.sock", "notify": [], "backups": null, "backup_at": "03:00", "backups_kept": 14, "bath_log_kept": 2592000.0}, "tcp": null, "web": {"host": "127.0.0.1", "port": 8765, "allowed_hosts": []}, "safety": {"ceiling": 35.0, "heater_time_limit": 1800.0, "drift_limit": 0.0005, "drift_change_limit": 4.9999999999999996e-06, "frozen_after": 120.0, "silence_limit": 120.0, "ignition_pulse": 5.0, "misfire_wait": 120.0, "misfire_rise": 0.05}, "simulation": {"clock": "/var/lib/bombcal/clock"}}}');
CREATE TABLE series (
	id INTEGER NOT NULL, 
	name VARCHAR NOT NULL, 
	kind VARCHAR NOT NULL, 
	created_at DOUBLE NOT NULL, 
	"phase_change_kJ_per_mol" DOUBLE, 
	"phase_change_uncertainty_kJ_per_mol" DOUBLE, 
	PRIMARY KEY (id), 
	UNIQUE (name)
);
INSERT INTO "series" VALUES(1,'first','calibration',1.7977347752339761257e+09,NULL,NULL);
CREATE TABLE series_runs (
	series_id INTEGER NOT NULL, 
	run_id INTEGER NOT NULL, 
	excluded_because VARCHAR, 
	PRIMARY KEY (series_id, run_id), 
	FOREIGN KEY(series_id) REFERENCES series (id), 
	FOREIGN KEY(run_id) REFERENCES runs (id)
);
INSERT INTO "series_runs" VALUES(1,1,NULL);
CREATE INDEX ix_runs_state ON runs (state);
CREATE INDEX ix_revisions_run_id ON revisions (run_id);
CREATE INDEX ix_events_action ON events (action);
CREATE INDEX ix_events_run_id ON events (run_id);
CREATE INDEX ix_bath_at ON bath (at);
CREATE TRIGGER readings_no_update BEFORE update ON readings BEGIN SELECT RAISE(ABORT, 'readings never change'); END;
CREATE TRIGGER readings_no_delete BEFORE delete ON readings BEGIN SELECT RAISE(ABORT, 'readings never change'); END;
CREATE TRIGGER revisions_no_update BEFORE update ON revisions BEGIN SELECT RAISE(ABORT, 'revisions never change'); END;
CREATE TRIGGER revisions_no_delete BEFORE delete ON revisions BEGIN SELECT RAISE(ABORT, 'revisions never change'); END;
COMMIT;
